"""Specimen files."""

import copy
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar

from pydantic import Field, create_model, model_validator

from labtool.config.lab import ReportDetails
from labtool.config.model import Quantity, SettingsTable, entry, one_of
from labtool.config.refusals import MissingSettingError, SettingError, refusal, refuse
from labtool.config.toml_file import read_toml
from labtool.config.values import (
    FileNames,
    Mass,
    Number,
    Offset,
    PerCent,
    Size,
    Temperature,
    Text,
    within,
)
from labtool.errors import LabtoolError
from labtool.files import note_input
from labtool.kinds import BUCKLING, KINDS, KindOfTest
from labtool.phrases import N_, all_of, phrase
from labtool.remedies import Remedy
from labtool.specimen.bow import BowOffset, first_mode
from labtool.specimen.design import DesignTable
from labtool.specimen.material import Basis, MaterialTable
from labtool.specimen.section import SHAPES, SectionTable
from labtool.specimen.segments import SegmentTable, build_member, check_segments
from labtool.specimen.setups import Setup
from labtool.specimen.tables import EndConstant, EndsName, OtherAxis, Twist, Uncertainty
from labtool.theory.column import Column, uniform_column
from labtool.theory.ends import IDEAL_ENDS, PINNED, Ends, ends_of
from labtool.theory.materials import Material
from labtool.theory.section import CrossSection
from labtool.units import Kind, quantity

if TYPE_CHECKING:
    from labtool.theory.member import Member

_SLENDER = 10  # length over thickness
# How a failure mode says that nothing failed, in English, German, Slovak and Polish.
_NOT = r"no|not|did not|didn't|without|kein\w*|nicht|ohne|bez|neza[tť]\w+|nie|brak|[žz]iadn\w+"
_FAILURE = r"fail|br[eo]a?k|fractur|br[ou]ch|versag|zerst|poru[sš]|lom|zniszcz|z[lł]am|p[eę]kn"
_UNBROKEN = (
    rf"(?i)^\W*(none|n/?a|nein|{_NOT})?\W*$|^\W*({_NOT})\b[\w ]*({_FAILURE})[\w ]*\W*$"
    rf"|\b(unbroken|intact|stopped|aborted|kein (bruch|versagen)|(un|unge|nez?|nie)({_FAILURE}))"
    r"|\b(intakt|gestoppt|zastaven|zatrzyman)"
    r"|^\W*((versuch|sk[uú][sš]ka|pr[oó]ba|badanie) )?(abgebrochen|preru[sš]en|przerwan)\w?\W*$"
)
SetupT = TypeVar("SetupT", bound=Setup)
OwnValue = int | float | Text
Density = Annotated[float, Quantity(Kind.DENSITY, positive=True), within(10, 25_000, "kg/m^3")]


if TYPE_CHECKING:
    _WithSetups = SettingsTable
else:
    # Each kind of test that has settings adds an optional table of its name.
    _WithSetups = create_model(
        "_WithSetups",
        __base__=SettingsTable,
        **{k.table: (k.load("settings") | None, None) for k in KINDS.values() if k.settings},
    )


def _lacking(name: str, table: MaterialTable | None, *keys: str) -> SettingError | None:
    if table is None or not (missing := table.lacking(*keys)):
        return None
    remedy = Remedy("name-class", {"keys": all_of(missing)})
    return MissingSettingError("", remedy, (name,), ["class"])


class Specimen(_WithSetups):
    """A specimen file: what is tested, and how it is held."""

    id: Annotated[Text, Field(min_length=1)]
    test: Annotated[str, one_of(KINDS, N_("test"))] = BUCKLING.name
    length: Size
    ends: EndsName | None = None
    end_constant: EndConstant | None = None
    bow: Offset | None = None
    braced: bool = False  # against the other axis and twist
    shear_safety_factor: Annotated[Number, within(1, 100)] = 1.0

    description: Text | None = None
    project: Text | None = None
    group: Text | None = None  # in a series
    operator: Text | None = None
    date: Text | None = None
    species: Text | None = None
    conditioning: Text | None = None
    moisture: Annotated[PerCent, within(0, 300, "%")] | None = None
    density: Density | None = None
    mass: Mass | None = None
    dry_mass: Mass | None = None
    temperature: Annotated[Temperature, within(-80, 250, "°C")] | None = None  # of the air
    humidity: Annotated[PerCent, within(0, 100, "%")] | None = None
    failure_mode: Text | None = None
    notes: Text | None = None
    photos: FileNames = ()

    section: SectionTable
    material: MaterialTable = Field(default_factory=lambda: MaterialTable.model_validate({}))
    web_material: MaterialTable | None = None
    bow_offsets: tuple[BowOffset, ...] = ()
    segments: tuple[SegmentTable, ...] = ()
    other_axis: OtherAxis | None = None
    twist: Twist | None = None
    uncertainty: Uncertainty | None = None
    report: ReportDetails | None = None
    own: dict[str, OwnValue] = Field(default_factory=dict, max_length=200)  # the lab's own facts
    design: DesignTable | None = None

    @model_validator(mode="before")
    @classmethod
    def _find_stray_keys(cls, data: Any) -> Any:
        """A line added at the end of a file, or under no heading, falls into the wrong table."""
        if entry(data, "channels") is not None:
            raise ValueError(phrase("this is a rig file, where a specimen file is needed"))
        if entry(data, "nodes") is not None:
            raise ValueError(phrase("this is a frame file, which `labtool frame` reads"))
        for key, name in (("shape", "section"), ("class", "material"), ("E", "material")):
            for table in (data, entry(data, "section")) if name == "material" else (data,):
                if entry(table, key) is not None:
                    refuse(phrase("belongs below a line [{name}]", name=name), key)
        for name in ("section", "material", "web_material"):
            for key in cls.model_fields:
                if entry(entry(data, name), key) is not None:
                    refuse(phrase("move it to the top, above the first [table]"), name, key)
        return data

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.web_material and not SHAPES[self.section.shape].has_web:
            refuse(
                phrase("a {shape} has no web; remove the table", shape=self.section.shape),
                "web_material",
            )
        if self.kind.is_column:
            self._check_column()
        self._check_setups()
        if self.mass and self.dry_mass and self.dry_mass > self.mass:
            refuse(phrase("exceeds mass; both are of the whole specimen"), "dry_mass")
        if self.segments:
            check_segments(self.segments, self.section, self.length)
        if self.design:
            self.design.check(self.material, self.web_material)
        self._check_supports()
        self._check_uncertainty()
        return self

    def _check_setups(self) -> None:
        fields = self.kind.load("settings").model_fields if self.kind.settings else {}
        needed = [key for key, field in fields.items() if field.is_required()]
        if needed and getattr(self, self.kind.table) is None:
            remedy = Remedy("add-table", {"keys": all_of(needed)})
            raise MissingSettingError(phrase("is missing"), remedy, (self.kind.table,), needed)
        for name, table in self:
            for key, length in table.lengths().items() if isinstance(table, Setup) else ():
                if length and length > self.length:
                    refuse(
                        phrase(
                            "exceeds length = {length}; check both",
                            length=quantity(self.length, Kind.LENGTH),
                        ),
                        name,
                        key,
                    )

    def _check_column(self) -> None:
        if problem := self.material_problem() or _lacking("material", self.material, "f_c"):
            raise problem
        if self.length < self.section.thickness:
            refuse(
                phrase(
                    "{length} is less than the section is thick; check its unit",
                    length=quantity(self.length, Kind.LENGTH),
                ),
                "length",
            )
        if self.bow is not None and self.bow_offsets:
            refuse(phrase("is also given by bow_offsets; remove one of them"), "bow")
        if (bow := self.measured_bow) and abs(bow) > self.length / 10:
            key = "bow_offsets" if self.bow_offsets else "bow"
            refuse(
                phrase(
                    "{bow} is over a tenth of the length; check its unit",
                    bow=quantity(bow, Kind.LENGTH),
                ),
                key,
            )

    def _check_supports(self) -> None:
        spans = {"other_axis": self.other_axis, "twist": self.twist}
        lengths = {key: table.length for key, table in spans.items() if table and table.length}
        if self.braced and (self.other_axis or self.twist):
            refuse(
                phrase("leaves nothing to give for the other axis or twist; remove one"), "braced"
            )
        for key, length in lengths.items():
            if length > self.length:
                refuse(phrase("is between braces, so it cannot exceed length"), key, "length")
        names = {self.end_conditions.name, self.ends_on("measured", other_axis=True).name}
        ideal = names <= IDEAL_ENDS.keys() and not lengths
        if self.segments and not ideal:
            refuse(
                phrase(
                    "need ideal ends, like pinned-pinned, with no end constant and no length "
                    "between braces"
                ),
                "segments",
            )
        if self.twist and self.twist.coupling == "computed" and not ideal:
            refuse(
                phrase(
                    '"computed" needs ideal ends, like pinned-pinned, with no end constant and '
                    "no length between braces"
                ),
                "twist",
                "coupling",
            )

    def _check_uncertainty(self) -> None:
        for key, amount in self.uncertainty.stated().items() if self.uncertainty else ():
            value = self._uncertain_value(key)
            if value is None:
                refuse(phrase("the specimen has no {key}; remove it", key=key), "uncertainty", key)
            if key != "bow" and amount > value / 2:
                refuse(phrase("is over half of {key}; check its unit", key=key), "uncertainty", key)

    @property
    def kind(self) -> KindOfTest:
        return KINDS[self.test]

    def setup(self, table: type[SetupT]) -> SetupT:
        """Return the settings of the specimen's test, which are a `table`, or their defaults."""
        given: SetupT | None = getattr(self, self.kind.table, None)
        return given or table()

    @property
    def said_to_fail(self) -> bool | None:
        """Whether the failure mode says that the specimen failed; None if none is given."""
        return not re.search(_UNBROKEN, self.failure_mode) if self.failure_mode else None

    @property
    def own_setup(self) -> Setup:
        """The settings of the specimen's test, whichever kind that is."""
        return self.setup(self.kind.load("settings") or Setup)

    def expected_load(self) -> float | None:
        """Return the load at which theory has the specimen fail, if it has one."""
        if self.kind.is_column:
            return self.column().capacity
        return self.own_setup.expected_load(self)

    def as_test(self, test: str) -> "Specimen":
        """Return the same piece in another test, if the file holds what that one needs."""
        if test == self.test:
            return self
        data = self.to_mapping() | {"test": test}
        # A column's failure mode is that of its buckling test, and shows no failure in another.
        if self.ends and self.length > _SLENDER * self.section.thickness:
            data.pop("failure_mode", None)
        return Specimen.from_mapping(data, phrase("specimen {id}", id=self.id))

    def designed_for(self, **keys: object) -> "Specimen":
        """Return the specimen with these keys of its [design] table set. None leaves one as is."""
        given = {key: value for key, value in keys.items() if value is not None}
        if not given:
            return self
        data = self.to_mapping()
        data["design"] = data.get("design", {}) | given
        if not {"service_class", "load_duration"} <= data["design"].keys():
            raise LabtoolError(
                phrase("k_mod needs a service class and a load duration"), Remedy("state-design")
            )
        return Specimen.from_mapping(data, phrase("specimen {id}", id=self.id))

    def material_problem(self) -> SettingError | None:
        """Return why the stiffness cannot be worked out. A companion test may do without it."""
        main, web = self.material, self.web_material
        return _lacking("material", main, "E", "G") or _lacking("web_material", web, "E", "G")

    @property
    def end_conditions(self) -> Ends:
        """The ends on the measured basis."""
        return self.ends_on("measured")

    def ends_on(self, basis: Basis, *, other_axis: bool = False) -> Ends:
        """Return the ends of one axis. Those of panels hold better in tests than design assumes."""
        other = self.other_axis if other_axis else None
        ends = other and ends_of(other.ends, other.end_constant)
        ends = ends or ends_of(self.ends, self.end_constant) or PINNED
        return self.material.tested(ends) if basis == "measured" else ends

    def with_design_ends(self) -> "Specimen":
        """Return the specimen with the end constants for design on the measured basis too."""

        def constant(other_axis: bool) -> dict[str, object]:
            design = self.ends_on("characteristic", other_axis=other_axis)
            tested = self.ends_on("measured", other_axis=other_axis)
            return {} if design == tested else {"end_constant": design.C}

        other = self.other_axis and self.other_axis.model_copy(update=constant(other_axis=True))
        return self.model_copy(update={**constant(other_axis=False), "other_axis": other})

    @property
    def volume(self) -> float:
        parts = [segment.length * segment.mean_area(self.section) for segment in self.segments]
        return sum(parts) or self.length * self.section.gross_area

    @property
    def moisture_percent(self) -> float | None:
        """The moisture content as stated, else from the two masses."""
        if self.moisture is None and self.mass and self.dry_mass:
            return 100 * (self.mass - self.dry_mass) / self.dry_mass
        return self.moisture

    @property
    def density_kg_m3(self) -> float | None:
        """The density as stated, else from the mass and the volume."""
        if self.density is None and self.mass:
            return self.mass / (self.volume * 1e-9)
        return self.density

    @property
    def measured_bow(self) -> float | None:
        """The bow as stated, else the first mode of the offsets."""
        if self.bow is None and self.bow_offsets:
            return first_mode(self.bow_offsets, self.length, self.end_conditions)
        return self.bow

    @property
    def has_characteristic_basis(self) -> bool:
        return not self.material.lacking("E_05", "f_c_k")

    @property
    def design_basis(self) -> Basis:
        return "characteristic" if self.has_characteristic_basis else "measured"

    def n(self, basis: Basis) -> float:
        """Return the safety factor on the shear term, which only design values carry."""
        return self.shear_safety_factor if basis == "characteristic" else 1.0

    def materials(self, basis: Basis = "measured") -> tuple[Material, Material | None]:
        """Return the main material and the web's."""
        if problem := self.material_problem():
            raise refusal(phrase("specimen {id}", id=self.id), problem)
        if basis == "characteristic" and not self.has_characteristic_basis:
            raise LabtoolError(
                phrase(
                    "specimen {id} has no characteristic values; give [material] a strength "
                    "class, or E_05 and f_c_k",
                    id=self.id,
                )
            )
        web = self.web_material.material(basis, "web") if self.web_material else None
        return self.material.material(basis, "main"), web

    def cross_section(self, basis: Basis = "measured") -> CrossSection:
        """Return the stiffnesses of the section on `basis`."""
        return self.section.build(*self.materials(basis))

    def member(self, basis: Basis = "measured") -> "Member":
        """Return the member that the segments make up, on `basis`."""
        return build_member(self.segments, self.section, *self.materials(basis))

    def column(self, basis: Basis = "measured") -> Column:
        """Return the column on `basis`. Only the measured basis has the specimen's own bow."""
        if problem := _lacking("material", self.material, "f_c"):
            raise refusal(phrase("specimen {id}", id=self.id), problem)
        measured = self.measured_bow
        bow = None if basis == "characteristic" or measured is None else abs(measured)
        n = self.n(basis)
        if self.segments:
            from labtool.theory.member import varying_column

            return varying_column(self.member(basis), self.ends_on(basis), bow=bow, n=n)
        section = self.cross_section(basis)
        return uniform_column(section, self.length, self.ends_on(basis), bow=bow, n=n)

    def _uncertain_value(self, key: str) -> float | None:
        table = Uncertainty.table_of(key)
        if table == "material":
            return self.material.value(key)
        if key == "bow":
            return self.measured_bow
        value: float | None = self.section.sizes().get(key) if table else getattr(self, key)
        return value

    def varied(self) -> dict[str, "Specimen"]:
        """Return, for each stated uncertainty, the specimen with that one value raised by it."""
        varied = {}
        for key, amount in self.uncertainty.stated().items() if self.uncertainty else ():
            change: dict[str, object] = {key: abs(self._uncertain_value(key) or 0) + amount}
            if table := Uncertainty.table_of(key):
                change = {table: getattr(self, table).model_copy(update=change)}
            change["segments"] = tuple(
                segment.enlarged(
                    key, amount * (segment.length / self.length if key == "length" else 1)
                )
                for segment in self.segments
            )
            varied[key] = self.model_copy(update=change)
        return varied


def fill_in_results(data: Any, path: Path) -> None:
    """Give the material tables in `data`, of the file `path`, what their `results` hold."""
    for key in ("material", "web_material"):
        names = entry(entry(data, key), "results")
        if names and isinstance(names, str | list):
            from labtool.specimen.tested_properties import tested_properties

            files = [names] if isinstance(names, str) else names
            try:
                tested = tested_properties([path.parent / str(name) for name in files], key)
            except LabtoolError as error:
                raise refusal(path, SettingError(error.cause, place=(key, "results"))) from None
            entry(data, key)["from_results"] = tested


def specimen_from(data: Mapping[str, Any], path: Path) -> Specimen:
    """Validate `data` as if it stood in the file `path`, and find the files that it names."""
    data = copy.deepcopy(dict(data))
    if entry(data, "id") is None:
        data["id"] = path.stem
    fill_in_results(data, path)
    specimen = Specimen.from_mapping(data, str(path))
    if not specimen.photos:
        return specimen
    photos = tuple(str(note_input(path.absolute().parent / photo)) for photo in specimen.photos)
    return specimen.model_copy(update={"photos": photos})


def files_named_in(path: Path) -> list[Path]:
    """Return the photos and the results that a specimen file names, without opening them."""
    data = read_toml(path)
    results = (entry(entry(data, key), "results") for key in ("material", "web_material"))
    lists = (
        names if isinstance(names, list) else [names] for names in (entry(data, "photos"), *results)
    )
    return [path.parent / str(name) for names in lists for name in names if name]


def load_specimen(path: Path | str) -> Specimen:
    """Read a specimen file. Without an id it is named after the file."""
    return specimen_from(read_toml(Path(path)), Path(path))
