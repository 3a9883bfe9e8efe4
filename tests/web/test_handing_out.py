"""The Share step: what the cards say, the parts of the page, and the messages."""

from urllib.parse import unquote

NAMES = ["Abbot", "Baker", "Chen", "Diaz", "Evans", "Fox", "Gupta", "Haas", "Ito"]


def homes(first_address="1 Elm Row"):
    rows = [f"{name},6,2,{n} Elm Row,{name}@example.org" for n, name in enumerate(NAMES, 1)]
    text = "\n".join(["name,capacity,crew,address,mail", *rows]).replace("1 Elm Row", first_address)
    return {"name": "homes.csv", "mimeType": "text/csv", "buffer": text.encode()}


def test_a_german_dinner_goes_from_the_list_to_its_changed_messages(page, client):
    from playwright.sync_api import expect

    def enter(name, text):
        page.fill(f"#set-{name}", text)
        page.press(f"#set-{name}", "Tab")

    page.set_input_files("#upload", homes())
    page.check("[name=kind][value=homes]")
    enter("periods", "3")
    page.click("#solve")
    page.select_option("#set-language", "de")
    enter("times", "18:00, 25:00, 22:00")
    expect(page.locator("#fault-times")).to_contain_text("entry 2 must be a time")
    enter("times", "18:00, 8pm, 22.00")
    page.get_by_label("Tell a host's guests: address").check()
    page.select_option("#set-email", "mail")
    page.check("#part-badges")
    for content, where, says in (
        (b"hello = 1", "#fault-words", "line 1: there is no phrase"),
        (b'greeting = "Moin {name}!"', "#wording", "Drop your 1 phrase"),
    ):
        file = {"name": "own.toml", "mimeType": "text/plain", "buffer": content}
        page.set_input_files("#words-file", file)
        page.click("text=Use this file")
        expect(page.locator(where)).to_contain_text(says)

    links = page.locator("#messages a:visible")
    expect(links).to_have_text(NAMES)
    link = unquote(links.first.get_attribute("href"))
    assert link.startswith("mailto:Abbot@example.org?") and "Moin Abbot!" in link
    assert "Runde 2, 20:00" in link and link.count("Elm Row") == 2
    assert b'<div class="badge">' in client.send("/download/plan.html")[2]

    page.set_input_files("#upload", homes("7 Oak Lane"))
    page.check("#only-changed-messages")
    guests = [name for name, row in zip(NAMES, client.plan()["schedule"], strict=True) if 1 in row]
    expect(links).to_have_text(guests[1:])


def test_a_place_name_rests_in_another_kind_of_event(client):
    client.do("paste", text="\n".join(NAMES))
    for name, value in (("periods", "2"), ("groups", "3"), ("place_name", "Table")):
        client.do("set", name=name, value=value)
    client.do("solve")
    assert client.plan()["problem"]["boats"][-1]["name"] == "Table 3"
    assert 'id="fault-place_name"' not in client.do("kind", value="homes")
    assert 'value="Table"' in client.do("kind", value="groups")
