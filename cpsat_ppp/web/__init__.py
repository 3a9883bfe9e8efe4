"""The planner in the browser: a thin layer over `solve`, `Stepper` and `check`.

`source` is the list, `form` edits the stated event, and `plan` is the board. `work` holds the
three, and `store` saves them. `planner` has an action for each button, with `following` for a
changed list, `day` for the changes of the day, and `searches` for what runs in a thread. `view`
and `board` feed the templates, and `server` is the only module that knows of HTTP.
"""
