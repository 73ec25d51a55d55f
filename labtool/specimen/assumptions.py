"""What a prediction has assumed, said to the user."""

from collections.abc import Iterator

from labtool.notices import Legacy, Notice
from labtool.specimen.material import Basis, MaterialTable
from labtool.specimen.model import Specimen
from labtool.theory.column import Column
from labtool.theory.materials import Family

# Timber and wood panels crush at f_c/E of 0.2 to 1 %, so a slipped digit lands near or past this.
_GREATEST_CRUSHING_STRAIN = 0.018


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def _material_notices(key: str, table: MaterialTable) -> Iterator[Notice]:
    borrowed = [name for name in ("E", "G", "f_c") if table.value(name) and not table.own(name)]
    if borrowed:
        values = _listed([f"{name} = {table.value(name):g} MPa" for name in borrowed])
        yield Legacy(
            "class-values",
            f"The measured basis takes {values} from class {table.class_}, "
            f"as [{key}] does not give the specimen's own.",
        )
    E, G = table.value("E"), table.value("G")
    if E and G and G > E:
        yield Legacy("implausible-G", f"[{key}] has G = {G:g} MPa, above E; check its unit.")
    f_c, family = table.value("f_c"), table.stated_family
    if E and f_c and family and not family.is_metal and f_c > _GREATEST_CRUSHING_STRAIN * E:
        yield Legacy(
            "implausible-strength",
            f"[{key}] has f_c = {f_c:g} MPa, far more than wood with E = {E:g} MPa bears; "
            "check both. The capacity and the stress warning rest on them.",
        )
    if table.from_results and table.from_results.simulated:
        yield Legacy("simulated-properties", f"[{key}] takes properties from a simulated test.")


def _bow_notices(specimen: Specimen, column: Column, missing: bool) -> Iterator[Notice]:
    table = specimen.material
    if column.governing.name == "web" and specimen.web_material:
        table = specimen.web_material
    if missing:
        yield Legacy(
            "code-bow",
            f"The specimen file gives no bow, so the measured basis takes {column.bow:.3g} mm "
            f"from {table.bow_rule.source}.",
        )
    if table.beta_c is not None:
        return
    if not table.stated_family:
        yield Legacy(
            "assumed-family",
            f"Judging by E, the code's bow is that of {table.bow_rule.source}. "
            f"If that is wrong, give the material a class or a family: {', '.join(Family)}.",
        )
    elif table.stated_family is Family.PANEL:
        yield Legacy(
            "panel-bow",
            "No code gives a bow for panels, so solid timber's stands in; beta_c sets another.",
        )


def _basis_notices(specimen: Specimen) -> Iterator[Notice]:
    if not specimen.has_characteristic_basis:
        yield Legacy(
            "no-characteristic-basis",
            "There are no characteristic results: [material] has neither a strength class "
            "nor E_05 and f_c_k.",
        )
        return
    if web := specimen.web_material:
        stand_ins = {"E_05": "E", "f_c_k": "f_c"}
        missing = [key for key in web.lacking(*stand_ins) if web.value(stand_ins[key])]
        if missing:
            yield Legacy(
                "web-not-characteristic",
                f"The characteristic basis takes the web's "
                f"{_listed([stand_ins[key] for key in missing])} as given, with "
                f"G = {web.material('characteristic', 'web').G:.4g} MPa. "
                f"For design, add {_listed(missing)} to [web_material].",
            )


def _measured_notices(specimen: Specimen) -> Iterator[Notice]:
    yield from _material_notices("material", specimen.material)
    if specimen.web_material:
        yield from _material_notices("web_material", specimen.web_material)
    if specimen.shear_safety_factor != 1:
        yield Legacy(
            "safety-factor",
            f"n = {specimen.shear_safety_factor:g} lowers the characteristic results only: "
            "a test is compared with theory that holds no safety factor.",
        )


def input_assumptions(specimen: Specimen, basis: Basis | None) -> Iterator[Notice]:
    """Of the ends and the properties: all that a result with no bow rests on."""
    if not specimen.ends and not specimen.end_constant:
        yield Legacy("assumed-ends", "The specimen file gives no ends; pinned-pinned is assumed.")
    if basis != "characteristic":
        yield from _measured_notices(specimen)


def assumptions(specimen: Specimen, column: Column, basis: Basis | None = None) -> Iterator[Notice]:
    """For both bases of the specimen as it is, or for one `basis` with the code's bow."""
    yield from input_assumptions(specimen, basis)
    if specimen.web_material and specimen.web_material.lacking("f_c"):
        yield Legacy("web-unchecked", "[web_material] has no f_c, so its strength is not checked.")
    yield from _bow_notices(specimen, column, missing=not basis and specimen.bow is None)
    if basis != "measured" or not specimen.has_characteristic_basis:
        yield from _basis_notices(specimen)
    if column.eigenmode:
        yield Legacy(
            "varying-member",
            f"Factors and stresses are those {column.eigenmode.governing_x:.0f} mm from the foot, "
            "where the member is weakest. The deformation method needs its gauges there.",
        )
