"""What a table's column means: one of ours, ours under a common name, or the lab's own."""

import difflib
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from pipeline.columns import Column, split_unit
from pipeline.logs.table.units import LBF_N

_ID_NAMES = """
    specimenid testid specimen specimenno specimennumber specimenname probe probenid probenr probennr probennummer
    probenbezeichnung probenname prufkorper prufkorperid prufkorpernr probekorper pk sampleid sample versuch
    versuchsnr versuchsnummer eprouvette neprouvette ndegeprouvette echantillon essai 試験体 試験体名 試験体番号
    試験片 test testno datei dateiname file filename id bezeichnung name nr no 番号
"""
ID_NAMES = _ID_NAMES.split()
"""What stands above the IDs where our name does not, the likeliest first."""

# Names are compared without case, accents, spaces and signs, and kana without their voicing marks.
_SYNONYMS = {
    "series": "serie reihe versuchsreihe versuchsserie prufreihe prufserie testseries シリース 系列",
    "exclude": "excluded exclusion ausschluss ausgeschlossen ausschliessen exclu exclue exclus exclure 除外",
    "exclude_reason": "ausschlussgrund exclusionreason reasonforexclusion motifdexclusion 除外理由",
    "predrilled": "vorgebohrt",
    "d_mm": "durchmesser nenndurchmesser schraubendurchmesser diameter nominaldiameter screwdiameter "
    "diametre 直径 呼ひ径",
    "l_e_mm": "einschraubtiefe einschraublange einbindetiefe einbindelange einklebelange embedmentlength "
    "embedmentdepth insertionlength insertiondepth",
    "l_ef_mm": "effektivelange wirksamelange effectivelength",
    "gamma_deg": "γ",
    "alpha_deg": "α",
    "epsilon_deg": "ε",
    "rho_12_kg_m3": "ρ12 rohdichte12 rohdichte12percent rohdichteρ12 density12 density12percent "
    "densityat12percent rohdichte dichte density rho ρ rohdichteρ massevolumique 密度",
    "rho_k_kg_m3": "ρk",
    "moisture_percent": "holzfeuchte holzfeuchteu holzfeuchtigkeit feuchte feuchtegehalt moisturecontent mc u "
    "teneureneau humiditedubois 含水率",
    "mass_wet_g": "feuchtmasse massefeucht wetmass",
    "mass_dry_g": "darrmasse trockenmasse massetrocken drymass ovendrymass",
    "f_est_N": "schatzlast estimatedload",
    "f_max_N": "hochstlast hochstkraft bruchlast maximalkraft maximallast maxkraft peakload peakforce maxload "
    "maxforce maximumload maximumforce forcemax forcemaximale chargemaximale 最大荷重",
    "k_ser_N_per_mm": "verschiebungsmodul slipmodulus",
    "f_tens_N": "zugtragfahigkeit tensilecapacity",
    "m_y_Nmm": "fliessmoment yieldmoment",
}
_LOOK_ALIKES = {
    "exclude": "ungultig invalid invalide ausreisser outlier verworfen verwerfen discard ignore omit rejete 無効",
    "rho_12_kg_m3": "specificgravity densite 比重",
    "fastener": "schraube schraubentyp verbindungsmittel screw screwtype",
    "gamma_deg": "winkel angle lastwinkel loadangle",
    "epsilon_deg": "einschraubwinkel faserwinkel grainangle",
    "n_fasteners": "anzahlschrauben schraubenanzahl anzahlverbindungsmittel numberofscrews numberoffasteners",
    "l_e_mm": "eindringtiefe penetrationdepth",
    "series": "gruppe group",
}
"""These may mean ours, or something else. They get a notice, and are not used."""
_OPPOSITES_OF_EXCLUDE = ("gultig", "valid", "valide", "include", "included", "gewertet", "retenu", "有効")
_FACTORS: dict[str, dict[str, float]] = {
    "mm": {"mm": 1, "cm": 10, "m": 1e3, "in": 25.4, "inch": 25.4},
    "N": {"n": 1, "dan": 10, "kn": 1e3, "lbf": LBF_N, "kip": 1e3 * LBF_N, "kips": 1e3 * LBF_N},
    "Nmm": {"nmm": 1, "nm": 1e3, "knmm": 1e3},
    "N/mm": {"n_per_mm": 1, "kn_per_mm": 1e3},
    "N/mm²": {"n_per_mm2": 1, "mpa": 1},
    "kg/m³": {"kg_m3": 1, "kg_m_3": 1, "g_cm3": 1e3, "g_cm_3": 1e3},
    "%": {"percent": 1},
    "°": {"deg": 1, "grad": 1},
    "g": {"g": 1, "kg": 1e3},
    "s": {"s": 1},
}
_UNITS = sorted({unit for units in _FACTORS.values() for unit in units}, key=lambda unit: (-len(unit), unit))
_MISSPELT = 0.88


@dataclass(frozen=True)
class Heading:
    """One column of a sheet. Under a common name it is both ours and the lab's own."""

    index: int
    own_name: str = ""
    """Under which it passes through to the results."""
    ours: Column | None = None
    factor: float = 1.0


@dataclass
class Headings:
    columns: list[Heading] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """On how it was read, with nothing to do."""


def plain_header(cell: Any) -> str:
    text = unicodedata.normalize("NFKD", str(cell).replace("º", "°").casefold())
    text = re.sub("[\u0300-\u036f]", "", text).replace("%", " percent").replace("°", " deg")
    return re.sub(r"[\W_]+", "_", text.replace("n/mm", "n_per_mm")).strip("_")


def squeezed(cell: Any) -> str:
    return plain_header(cell).replace("_", "")


def is_unit(cell: Any) -> bool:
    return isinstance(cell, str) and plain_header(cell) in _UNITS


def unit_factor(column: Column, unit: str) -> float | None:
    """From a unit as people write it to the column's own."""
    return _FACTORS.get(column.unit, {}).get(plain_header(unit))


def read_headings(names: list[str], units: list[str], columns: tuple[Column, ...]) -> Headings:
    """`units` is the row below the names, with empty cells if there is none."""
    found = Headings()
    ours = {column.name.casefold(): column for column in columns}
    for index, (name, unit) in enumerate(zip(names, units, strict=True)):
        column = ours.get(plain_header(name)) or ours.get(plain_header(f"{name} {unit}"))
        if column and column.unit and unit and unit_factor(column, unit) != 1:
            found.notices.append(
                f"the column {name} is in {column.unit} by its name, but in {unit} by the row below, and is not "
                "used. Make the two agree."
            )
        elif column:
            found.columns.append(Heading(index, ours=column))
        elif name:
            found.columns.append(Heading(index, name))
    present = {heading.ours.name for heading in found.columns if heading.ours}
    absent = [column for column in columns if column.name not in present]
    _recognise_own_columns(found, units, absent)
    if "exclude" in present:
        found.notices += [
            f"the column {each.own_name} is passed through unused, since exclude is there too. Move its entries."
            for each in found.columns
            if squeezed(each.own_name) in _SYNONYMS["exclude"].split()
        ]
    else:
        found.notices += [
            f"the column {each.own_name} is passed through, and excludes nothing. To leave a test out, add a column "
            "exclude, and write all in that test's row."
            for each in found.columns
            if squeezed(each.own_name) in _OPPOSITES_OF_EXCLUDE
        ]
    return found


def _recognise_own_columns(found: Headings, units: list[str], absent: list[Column]) -> None:
    meanings = {
        at: _meaning(f"{heading.own_name} {units[heading.index]}", absent)
        for at, heading in enumerate(found.columns)
        if heading.own_name
    }
    claims = Counter(column.name for column, factor in meanings.values() if column and factor)
    for at, (column, factor) in meanings.items():
        name = found.columns[at].own_name
        if column is None or (not factor and claims[column.name] == 1):
            continue
        if not factor or claims[column.name] > 1:
            fix = f"rename it, and give its values in {column.unit}" if column.unit else "rename it"
            found.notices.append(
                f"the column {name} is passed through unused. If it means {column.name}, {fix}."
            )
            continue
        found.columns[at] = replace(found.columns[at], ours=column, factor=factor)
        if column.name == "rho_12_kg_m3" and "12" not in name:
            found.notices.append(
                f"the column {name} is taken as rho_12_kg_m3, the density at 12 % moisture. If it is that, "
                "rename it so; if not, give it another name."
            )
        else:
            found.notes.append(f"the column {name} is read as {column.name}.")


def _meaning(header: str, absent: list[Column]) -> tuple[Column | None, float | None]:
    """The column of ours that a header looks like, and a factor only if both its name and its unit are sure."""
    plain = plain_header(header)
    unit = next((unit for unit in _UNITS if plain.endswith(f"_{unit}")), "")
    stem = re.sub("_in$", "", plain.removesuffix(f"_{unit}")).replace("_", "")
    whole, bare = plain.replace("_", ""), squeezed(re.sub(r"[\[(].*", "", header))
    for column in absent:
        names = [squeezed(split_unit(column.name)[0]), *_SYNONYMS.get(column.name, "").split()]
        if not column.unit and whole in names:
            return column, 1.0
        if column.unit and stem in names:
            factor = _FACTORS.get(column.unit, {}).get(unit)
            # d_m is as likely a mean diameter as one in metres.
            return column, factor if len(stem) > 1 or factor == 1 else None
        if {stem, whole, bare} & {*names, *_LOOK_ALIKES.get(column.name, "").split()}:
            return column, None
    for column in absent:
        long_names = [name for name in _SYNONYMS.get(column.name, "").split() if len(name) > 6]
        if whole.startswith(tuple(long_names)):
            return column, None
    by_name = {column.name.casefold(): column for column in absent}
    close = difflib.get_close_matches(plain, by_name, n=1, cutoff=_MISSPELT)
    return (by_name[close[0]] if close else None), None
