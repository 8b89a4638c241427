"""What the words in a header say. Each pattern is matched against `words(name)`."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

SET_POINT = re.compile(
    r"soll|set.?(point|val)|\bset\b|command|\bcmd\b|target|demand|consign|vorgabe|zadan|目標|指令|задан"
)
ABSOLUTE = re.compile(r"\babs\b|absolu|assolut")
MACHINE = re.compile(
    r"ma[sc]+hin|macchina|maquina|cross.?head|x.?head|travers|travesa|stroke|piston|kolben|actuator|"
    r"aktuator|[cz]ylinder|verin|\bram\b|\bhub\b|\bcourse\b|\bcorsa\b|\bextension\b|\bposition\b|"
    r"querhaupt|ストローク|行程|横梁|траверс"
)
LOCAL = re.compile(
    r"extenso|estensi|clip|gau?ge|lvdt|transduc|aufnehmer|sensor|capteur|taster|\b[il]?wa\b|deform|slip|"
    r"local|lokal|引伸计"
)
ELONGATION = re.compile(r"dehn|strain|elong|allong|langenand")
ACROSS = re.compile(
    r"quer(?!haupt)|tra?n?svers|\bcross\b(?! head)|\bperp|uplift|abheb|opening|offnung|\bgap\b|spalt|klaff|"
    r"out of plane|seitlich|sideways|\bcrack|\briss|\btilt|\bkipp|support|auflager|"
    r"width|breite|thick|dicke|diamet|durchmess|поперечн|横向|横方向|"
    r"senkrecht z|rechtwinkl|orthogon|\bradial|\bside ?sway|hors plan|soulev|ouverture|ecartement|\bappui|fissur|"
    r"largeur|epaisseur|面外|直交|直角|横変位|浮き?上|開き|支点"
)
"""A gauge that may well measure something other than the slip."""
LEVEL = re.compile(r"horizont|waagr?e?recht")
"""Crosswise in most testing machines, but along the load on a wall."""
SIDE = re.compile(
    r"\b(north|south|east|west|left|right|front|back|rear|top|bottom|nord|sud|ost|links|rechts|li|re|"
    r"vorne?|hinten|oben|unten|gauche|droite?|[lrab]|\d+)\b|左|右"
)
_OPPOSITE_SIDES = (
    ("north", "south"),
    ("east", "west"),
    ("left", "right"),
    ("front", "back"),
    ("front", "rear"),
    ("nord", "sud"),
    ("links", "rechts"),
    ("vorn", "hinten"),
    ("vorne", "hinten"),
    ("gauche", "droite"),
    ("avant", "arriere"),
)
OF_ROLE = {
    "time": re.compile(r"time|zeit|temps|tiempo|tempo\b|^t( \d+)?$|время|時間|时间"),
    "force": re.compile(
        r"force|load|kraft|last\b|charge|fuerza|forza|carga|carico|\bkmd\b|\bsi[lł]a\b|^f( |$)|"
        r"сила|нагрузк|усили|荷重|载荷|荷载|负荷|力|하중"
    ),
    "displacement": re.compile(
        r"disp|weg|slip|travel|stroke|extens|deplac|desplaz|verschieb|verform|spostam|lvdt|\b[il]?wa\b|"
        r"перемещ|変位|位移|变形|변위"
    ),
    "moment": re.compile(r"moment|torque"),
    "angle": re.compile(r"angle|winkel|\bphi\b"),
}
_RESULT = re.compile(
    r"\b[fp] ?(max|ult|u)\b|(\bmax|peak|ultimate|failure|break).*(force|load|kraft|last)|"
    r"(force|load|kraft|last).*(max|peak|break|bruch)|(hochst|bruch|trag)(kraft|last)|最大荷重|最大力"
)


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """A name in lower case without accents, its words and numbers parted by spaces."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[^\W\d])(?=\d)|[\W_]+", " ", name)
    decomposed = unicodedata.normalize("NFKD", spaced.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed)).strip()


def stem_of(name: str) -> str:
    """What the names of twins share."""
    return " ".join(SIDE.sub("", words(name)).split())


def face_each_other(first: str, second: str) -> bool:
    one, other = set(words(first).split()), set(words(second).split())
    return any(
        (side in one and opposite in other) or (side in other and opposite in one)
        for side, opposite in _OPPOSITE_SIDES
    )


def roles_named(name: str) -> list[str]:
    return [role for role, pattern in OF_ROLE.items() if pattern.search(words(name))]


def names_channels(cells: Iterable[str]) -> bool:
    """Whether a line has a name for a force, and another for a displacement."""
    names = [words(cell) for cell in cells if cell]
    forces = {name for name in names if OF_ROLE["force"].search(name)}
    return bool(forces) and any(OF_ROLE["displacement"].search(name) for name in set(names) - forces)


def names_results(cells: Iterable[str]) -> bool:
    """Whether a line's only forces are results, such as F_max."""
    names = [words(cell) for cell in cells if cell]
    results = {name for name in names if _RESULT.search(name)}
    return bool(results) and not any(OF_ROLE["force"].search(name) for name in set(names) - results)
