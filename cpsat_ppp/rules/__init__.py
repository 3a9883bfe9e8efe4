"""The rules, as values: each class is named after its flag, and `rules=` takes a list of them.

    from cpsat_ppp.rules import Apart, MixBy, Stay

    ppp.solve(people, groups=5, rules=[Stay("@leader"), MixBy("department"), Apart("Ann", "Bo")])

`Rule` and the names after it in `__all__` are for writing a rule of your own.
"""

from cpsat_ppp.model.event import Event
from cpsat_ppp.model.parts import Crew, Crews, Host, Period
from cpsat_ppp.model.schedule import ScheduleView, Violation

from .absent import Absent
from .aim import Aim
from .apart import Apart
from .apart_by import ApartBy
from .assumptions import Assumption
from .distances import Distances
from .even_by import EvenBy, EvenMeans
from .even_pairs import EvenMeetings, EvenOpponents
from .even_places import EvenPlaces, SharedPlaces
from .even_tables import EvenTables
from .fair_groups import BreaksInTurn, SharedDuties, SharedOddGroup, SpacedBreaks
from .fewest_repeats import FewestRepeats
from .finish import Finish
from .history import History
from .host_apart_by import HostApartBy
from .hosts import Exclude, HostSet, Release, Require
from .match import Match
from .max_meetings import MaxMeetings
from .max_walk import MaxWalk
from .meet import Meet
from .meet_all import MeetAll
from .min_guests import MinGuests
from .mix_by import MixBy
from .pins import Ban, Pin
from .prefer import First, Prefer
from .primitives import Primitive, VisitSum
from .revisits import AllowRevisits
from .rule import Rule
from .short_walks import LeastWalking, ShortWalks
from .stay import Stay
from .together import Together
from .wish_by import MostWishes, WishBy

#: The rules that have a flag, in the order in which they are listed and resolved.
RULES: tuple[type[Rule], ...] = (
    HostSet,
    Require,
    Exclude,
    Release,
    AllowRevisits,
    MaxMeetings,
    Apart,
    ApartBy,
    MixBy,
    HostApartBy,
    History,
    Pin,
    Ban,
    Together,
    Meet,
    MeetAll,
    Stay,
    Absent,
    Match,
    MinGuests,
    WishBy,
    EvenBy,
    EvenPlaces,
    Distances,
    ShortWalks,
    Finish,
    MaxWalk,
    Prefer,
    First,
)

#: Among valid schedules with the same number of hosts, each aim counts for more than all after it.
AIMS: tuple[type[Aim], ...] = (
    EvenTables,
    SharedDuties,
    BreaksInTurn,
    FewestRepeats,
    EvenMeetings,
    EvenOpponents,
    MostWishes,
    EvenMeans,
    LeastWalking,
    SharedPlaces,
    SpacedBreaks,
    SharedOddGroup,
)

__all__ = [  # noqa: RUF022
    "Absent",
    "AllowRevisits",
    "Apart",
    "ApartBy",
    "Ban",
    "Distances",
    "EvenBy",
    "EvenPlaces",
    "Exclude",
    "Finish",
    "First",
    "History",
    "HostApartBy",
    "HostSet",
    "Match",
    "MaxMeetings",
    "MaxWalk",
    "Meet",
    "MeetAll",
    "MinGuests",
    "MixBy",
    "Pin",
    "Prefer",
    "Release",
    "Require",
    "ShortWalks",
    "Stay",
    "Together",
    "WishBy",
    "Rule",
    "Assumption",
    "Crew",
    "Crews",
    "Event",
    "Host",
    "Period",
    "Primitive",
    "ScheduleView",
    "Violation",
    "VisitSum",
]
