import csv
import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from taupaint import Gather, TaupaintError, nmo
from taupaint.velocity import (
    AmbiguousUnit,
    Velocity,
    VelocityField,
    read_velocities,
    write_velocities,
)

ONE = Velocity((0.5, 1.25), (1480, 2100))
FIELD = VelocityField(((100, ONE), (200, Velocity((0.4,), (1500,)))))
CSV = "cdp,time,velocity\n100,0.5,1480\n100,1.25,2100\n200,0.4,1500\n"
PAR = "cdp=100,200\ntnmo=0.5,1.25\nvnmo=1480,2100\ntnmo=0.4\nvnmo=1500\n"
FORMS = [
    CSV,
    PAR,
    CSV.replace("\n", "\r"),
    CSV.replace(",", ";").replace(".", ","),
    CSV.replace(",", "\t").replace(".", ",").replace("\n", "\r\n"),
    CSV.replace(",", "   ").replace(".", ","),
    CSV.replace(",", ", "),
    CSV.partition("\n")[2],
    CSV.partition("\n")[2].replace(",", " "),
    "Line 12, picked 2024,,\n,,\n" + CSV + ",,\nEnd of table\n",
    "Line 12 1998\n\n" + CSV.partition("\n")[2].replace(",", " "),
    "Vrms [km/s];CMP;TWT [ms]\n1,5;200;400\n2,1;100;1250\n1,48;100;500\n",
    "# CDP  Time (ms)  Velocity (m/s)\n100 500 1480 # sea floor\n100 1250 2100\n200 400 1500\n",
    "CDP no  two-way time  stacking velocity\n100 .5 1480\n100 1.25 2100\n200 .4 1500\n",
    "cdp,t,vint,vrms\n100,0.5,1480,1480\n,1.25,2430,2100\n200,0.4,1500,1500\n",
    "cdp,time,velocity\n,ms,km/s\n100,500,1.48\n100,1250,2.1\n200,400,1.5\n",
    'cdp,time,velocity\n100,500,"1,480"\n100,"1,250","2,100"\n200,400,"1,500"\n',
    "cdp;time;velocity\n100;500;1,480\n100;1,250;2,100\n200;400;1,500\n",
    "cdp;time;velocity\n100;0,5;1.480\n100;1,25;2.100\n200;0,4;1 500\n",
    'cdp,time (s),velocity\n100,"0,500",1480\n100,"1,250",2100\n200,"0,400",1500\n',
    "cdp;time (ms);v (km/s)\n100;500;1,480\n100;1.250;2,100\n200;400;1,500\n",
    "sunmo <in.su cdp=100,200 \\\n tnmo=500,\n 1250 vnmo=1.48,2.1 \\\n"
    " TNMO=400 VNMO=1.5 smute=2 >out\n",
]


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "picks.txt"

    def read(content, **units):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_velocities(path, **units)

    return read


@pytest.mark.parametrize("text", FORMS)
def test_every_form_gives_the_same_field(read, text):
    assert read(text) == FIELD


@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850"]
)
@pytest.mark.parametrize("text", [CSV, PAR])
def test_encodings(read, text, encoding):
    assert read(("# Côte d'Azur\n" + text).encode(encoding)) == FIELD


def test_one_function_serves_every_cdp(read):
    assert read("0.5 1480\n1.25 2100\n").at(77) == ONE
    assert read("tnmo=0.5,1.25 vnmo=1480,2100").at(None) == ONE


def test_a_stated_unit_decides_what_a_comma_means(read):
    assert read('time (s),velocity\n"1,250",2100\n').at().times == (1.25,)
    assert read('time (ms),velocity\n"1,250",2100\n').at().times == (1.25,)
    assert read("# 12 34\n0.5,1480\n1.25,2100\n").at() == ONE


def test_guesses_are_noted_and_doubts_asked_about(read):
    assert read(CSV).notes == []
    notes = " ".join(read("time,velocity\n1250,2.1\n500,1.48\n500,1.48\n").notes)
    assert all(word in notes for word in ("milliseconds", "km/s", "Sorted", "repeated"))
    with pytest.raises(AmbiguousUnit, match="seconds or milliseconds") as doubt:
        read("10 300\n60 450\n")
    assert (doubt.value.keyword, doubt.value.choices) == ("time_unit", ("s", "ms"))
    assert read("10 300\n60 450\n", time_unit="ms").at().times == (0.01, 0.06)
    assert read("1 2\n2 3\n", velocity_unit="m/s").at().values == (2, 3)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CSV + "100,0.5,1500\n", "line 5.*line 2"),
        (CSV + "300,1,0\n", "line 5.*not positive"),
        (CSV.replace("1480", "n/a"), "line 2.*not a number"),
        (CSV.replace("100,0.5", "#REF!,0.5"), "line 2.*not a number"),
        (CSV.replace(".", ","), "line 2.*semicolons"),
        ("0.5 14x0\n1 2000\n", "line 1.*not a number"),
        ("cdp,time\n1,0.5\n2,0.7\n", "no velocity column"),
        ("depth,velocity\n100,1500\n", "Add a header"),
        ("1 2 3 4\n", "Add a header"),
        ("time,velocity\n0.5,1.5\n1,2000\n", "unit"),
        ("time,velocity (m/s)\n0.5,1.5\n", "unit"),
        (PAR.replace("1500", "-1500"), "line 5.*not positive"),
        (PAR.replace("1480,", ""), "line 2.*line 3"),
        (PAR.replace(",200", ""), "1 CDPs"),
        ("", "no picks"),
        (b"PK\3\4\0\0sheet1.xml", "not a text file"),
    ],
)
def test_refusals_name_the_place(read, text, words):
    with pytest.raises(TaupaintError, match=f"picks.txt.*{words}"):
        read(text)


def test_missing_files_and_unknown_suffixes_are_refused(tmp_path):
    with pytest.raises(TaupaintError, match="no such file"):
        read_velocities(tmp_path / "none.csv")
    with pytest.raises(TaupaintError, match="End its name"):
        write_velocities(tmp_path / "picks.xlsx", FIELD)
    assert not list(tmp_path.iterdir())


functions = st.dictionaries(
    st.integers(0, 10**7).map(lambda n: n / 7000), st.floats(0.01, 1e5), min_size=1, max_size=5
).map(lambda picks: Velocity(tuple(picks), tuple(picks.values())))


@given(
    st.dictionaries(st.integers(-(10**9), 10**9), functions, min_size=1, max_size=4),
    st.sampled_from(["picks.par", "picks.CSV"]),
)
def test_what_is_written_is_read_back_exactly(tmp_path_factory, entries, name):
    field, path = VelocityField(tuple(entries.items())), tmp_path_factory.getbasetemp() / name
    write_velocities(path, field)
    assert read_velocities(path) == field
    if name.endswith("CSV"):
        # Nothing that a spreadsheet would take for a formula: fixed words, then plain numbers.
        header, *rows = csv.reader(path.read_text().splitlines())
        assert all(cell[0].isalpha() for cell in header)
        assert all(re.fullmatch(r"-?[0-9.]+(e[+-][0-9]+)?", cell) for row in rows for cell in row)


@st.composite
def saved_tables(draw):
    """Picks as (cdp, ms, m/s), and one of the ways in which people write them down."""

    def one_of(*choices):
        return draw(st.sampled_from(choices))

    slow = one_of(100, 1400)
    places = st.tuples(st.integers(1, 3).map(lambda n: n * slow // 2), st.integers(200, 8000))
    picks = draw(st.dictionaries(places, st.integers(slow, 4 * slow), min_size=1, max_size=6))
    separator, decimal, grouped = one_of(",", ";", "\t", " ", ", "), one_of(*".,"), one_of(0, 1)
    ms, km, style = one_of(0, 1), one_of(0, 1), one_of("", ".3f")
    header = one_of(None, "plain", "units")

    def cell(number, thousandths):
        text = format(number / 1000, style) if thousandths else format(number, "," * grouped)
        text = text if decimal == "." else text.translate(str.maketrans(".,", ",."))
        return f'"{text}"' if "," in text and "," in separator else text

    rows = [[cell(cdp, 0), cell(t, not ms), cell(v, km)] for (cdp, t), v in picks.items()]
    if header:
        units = (" (ms)" if ms else " (s)", " (km/s)" if km else " (m/s)")
        time, velocity = units if header == "units" else ("", "")
        order = draw(st.permutations(range(3)))
        rows = [[row[n] for n in order] for row in [["CDP", "Time" + time, "V" + velocity], *rows]]
    lines = one_of([], ["Line 7 picks", ""], ["# 12 34"]) + [separator.join(row) for row in rows]
    return picks, one_of("\n", "\r\n").join(lines).encode(one_of("utf-8", "utf-8-sig", "utf-16"))


@settings(max_examples=400)
@given(saved_tables())
def test_a_table_is_read_rightly_or_asked_about(read, table):
    picks, content = table
    with suppress(AmbiguousUnit):
        found = {
            (cdp, round(1000 * time, 6)): value
            for cdp, function in read(content).functions
            for time, value in zip(function.times, function.values, strict=True)
        }
        assert found == picks


PIECES = [
    *",;.\t \n\r\"'#=-e019(\\\0²٣",
    "1e999",
    "nan",
    "time",
    "vnmo=",
    "cdp",
    "1,500",
    "9" * 400,
]
edits = st.lists(st.tuples(st.integers(0, 99), st.integers(0, 9), st.sampled_from(["", *PIECES])))


@given(st.sampled_from(FORMS), edits)
def test_a_damaged_table_is_read_or_refused(read, text, changes):
    for place, length, piece in changes:
        text = text[:place] + piece + text[place + length :]
    with suppress(TaupaintError):
        assert read(text).at(150)(1.0) > 0


@pytest.mark.parametrize(
    "text",
    [
        CSV + "Total,2.15,5080\n",
        CSV + ",2.15,5080\n",
        CSV.replace("velocity\n", "velocity\nx,y,z\n"),
        CSV.replace("velocity", '"stacking\nvelocity",remark').replace("1480", '1480,"sea\nfloor"'),
        "CDP X,CDP,time,velocity\n5.5,100,0.5,1480\n5.5,100,1.25,2100\n9.5,200,0.4,1500\n",
    ],
)
def test_totals_remarks_and_coordinates_are_not_picks(read, text):
    assert read(text) == FIELD


@pytest.mark.parametrize(
    ("head", "first", "second", "key", "places"),
    [
        ("SP", "100", "200", "shot", (100, 200)),
        ("Shot point", "100", "200", "shot", (100, 200)),
        ("FFID,CMP", "1,100", "2,200", "cdp", (100, 200)),
        ("Inline,Xline", "7,100", "7,200", "crossline", (100, 200)),
        ("In-line,Cross-line", "100,7", "200,7", "inline", (100, 200)),
        ("IL,XL", "1,100", "2,200", "bin", (1_000_100, 2_000_200)),
        ("gather", "100.012", "200.012", None, (100.012, 200.012)),
    ],
)
@pytest.mark.parametrize("name", ["a.par", "a.csv"])
def test_a_table_knows_its_key_and_unit(read, tmp_path, name, head, first, second, key, places):
    field = read(f"{head},t,v (ft/s)\n{first},0.5,5000\n{first},1.2,6000\n{second},0.6,5500\n")
    write_velocities(tmp_path / name, field)
    for each in (field, read_velocities(tmp_path / name)):
        assert (each.key, each.cdps, each.at(places[1])) == (
            key,
            places,
            Velocity([0.6], [5500], "ft"),
        )


def test_functions_at_places_of_an_unknown_kind_are_not_merged(read):
    with pytest.raises(TaupaintError, match=r"line 4.*'Well'"):
        read("Well,time,velocity\nA,0.5,1480\nA,1.2,2000\nB,0.6,1700\nB,1.1,2500\n")
    with pytest.raises(TaupaintError, match="'Pos' seems to group"):
        read("Pos,time,velocity\n1,0.5,1480\n2,0.6,1700\n1,1.2,2000\n")


@pytest.mark.parametrize(
    ("text", "time", "value"),
    [
        ("time (us),velocity (m/µs)\n0.04,110\n", 4e-8, 1.1e8),
        ("t_ns,v (m/ns)\n40,0.11\n", 4e-8, 1.1e8),
        ("time (ns),velocity\n40,0.11\n", 4e-8, 1.1e8),
        ("time [ns];v [cm/ns]\n40;11\n", 4e-8, 1.1e8),
        ("time (ms),v (m/ms)\n40,1.1\n", 0.04, 1100),
        ("time (s),v (km s⁻¹)\n40,6.5\n", 40, 6500),
        ("tnmo=0,30,120\nvnmo=2000,6000,8000\n", 120, 8000),
        ("0.5 1480 1480\n1.0 1700 1894\n1.5 2000 2494\n", 1.5, 2000),
        ("500 1480 1480\n1000 1700 1894\n1500 2000 2494\n", 1.5, 2000),
    ],
)
def test_the_last_pick_in_seconds_and_metres(read, text, time, value):
    function = read(text).at()
    assert (function.times[-1], function.values[-1]) == pytest.approx((time, value), rel=1e-12)


@pytest.mark.parametrize("text", ["40 0.11\n120 0.095\n", "time,v (km/h)\n1,5000\n"])
def test_an_unusual_unit_is_not_guessed(read, text):
    with pytest.raises(TaupaintError, match=r"nanoseconds|km/h"):
        read(text)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("km", 1000), ("ft", 0.3048)])
@pytest.mark.parametrize("text", ["t,v (km/s)\n1,1.8288\n", "t,v (ft/s)\n1,6000\n", "1 1.8288\n"])
def test_nmo_flattens_whatever_the_units(read, text, unit, metres):
    x, t = np.arange(100, 2000, 200.0), 0.004 * np.arange(500)
    samples = np.exp(-(((t - np.hypot(1, x[:, None] / 1828.8)) / 0.02) ** 2))
    flat = nmo(Gather(samples, 0.004, x / metres, unit=unit), read(text))
    assert set(flat.samples.argmax(axis=1)) == {250}


@pytest.mark.parametrize("heading", ["CDP {}", "# cdp = {}", "CMP no. {}:\ntime velocity"])
def test_blocks_under_their_locations(read, heading):
    text = f"{heading.format(100)}\n0.5 1480\n1.25 2100\n\n{heading.format(200)}\n0.4 1500\n"
    assert read(text) == FIELD.replace(key="cdp")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0.5 1500\n1.0 2000\n\n0.6 1600\n1.1 2100\n", "line 4, the times start again"),
        ("t,v\n0.5,1480\n1.2,2000\n0.6,1700\n1.1,2500\n", "line 4, the times start again"),
        ("0.5 1500\nCDP 1\n0.6 1600\nCDP 2\n0.7 1700\n", "before the first location"),
        ("1480 0.5\n1700 1.0\n", "in that order"),
        ("7 1480 500\n7 1700 1000\n", "in that order"),
        ("500 1480 1480\n1000 1700 1800\n1500 2000 2900\n", "in that order"),
        ("520 1.51 3\n920 1.72 3\n", "in that order"),
    ],
)
def test_nameless_columns_that_would_be_misread_are_refused(read, text, cause):
    with pytest.raises(TaupaintError, match=cause):
        read(text)


ROWS = "100,500,1500\n100,1000,1800\n200,500,1500\n200,1000,1800\n"
TWO_LINES = "".join(
    f"{line},{cdp},{time + 50 * line},{time + 1000 * line}\n"
    for line in (1, 2)
    for cdp in (100, 200)
    for time in (500, 1000)
)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Inline,CDP,time,vrms\n" + TWO_LINES, "line 6, the times start again.*'Inline'"),
        ("CDP,Time,V_int\n" + ROWS, "stacking velocity"),
        ("CDP,Time,Dix velocity\n" + ROWS, "stacking velocity"),
        ("CDP,OWT (ms),Velocity\n" + ROWS, "stacking velocity"),
        ("Interval velocities\nCDP,Time,Velocity\n" + ROWS, "holds interval velocities"),
        (ROWS + "300,0.5,1500\n300,1.5,2000\n", r"ends at 1.5 \(line 6\)"),
        (ROWS + "200,-999.25,2000\n", "line 5, the time -999.25 stands for a missing"),
    ],
)
def test_tables_that_mean_something_else_are_refused(read, text, cause):
    with pytest.raises(TaupaintError, match=cause):
        read(text)


def test_cdps_that_repeat_on_each_inline_give_way_to_bins(read):
    rows = [f"{row},{row.split(',')[1]}\n" for row in TWO_LINES.splitlines()]
    field = read("inline,cdp,time,vrms,xline\n" + "".join(rows))
    assert field.key == "bin" and field.at(2_000_100).values == (2500, 3000)


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("Velocities in ft/s\ntime velocity\n1 5000\n", 1524),
        ("# Unit: feet/sec\n1 5000\n2 6000\n", 1524),
        ("time,velocity,unit\n1,5000,ft/s\n", 1524),
        ("# vnmo is in ft/s\ntnmo=1\nvnmo=5000\n", 1524),
        ("# Water: 4900 ft/s\ntime velocity\n1 5000\n", 5000),
        ("# Was in ft/s\ntime,velocity (m/s)\n1,5000\n", 5000),
        ("CDP 100\n1 5000\n2 6000\n", 5000),
    ],
)
def test_a_unit_may_be_named_outside_the_header(read, text, metres):
    assert read(text).for_offsets("m").at(1)(1.0) == pytest.approx(metres)
