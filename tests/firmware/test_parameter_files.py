"""An aircraft's parameters are read from the files of both ground stations."""

import pickle
from dataclasses import replace
from pathlib import Path

import pytest

import dtop
from dtop.flight_profile import settings_of

INPUTS = Path(__file__).parents[1] / "autopilot_inputs"


def read(tmp_path, text, autopilot="ardupilot", encoding="utf-8"):
    (path := tmp_path / "a.param").write_bytes(text.encode(encoding))
    return dtop.FlightProfile(60, autopilot, params=path)


def test_qgroundcontrols_file_gives_only_the_autopilots_own_values():
    profile = dtop.FlightProfile(60, params=INPUTS / "wing.params")
    settings = settings_of(profile)
    assert (settings["FW_R_LIM"], settings["FW_AIRSPD_MIN"]) == (40, 12.5)
    assert (settings["NAV_ACC_RAD"], settings.is_given("NAV_ACC_RAD")) == (10, False)
    assert "BAT1_N_CELLS" not in dict(profile.params)


def test_older_names_are_read_in_their_own_units():
    settings = settings_of(dtop.FlightProfile(60, "ardupilot", params=INPUTS / "wing.param"))
    names = "AIRSPEED_MIN", "AIRSPEED_MAX", "AIRSPEED_CRUISE", "ROLL_LIMIT_DEG"
    assert [settings[name] for name in names] == pytest.approx([11, 24, 17, 40])
    assert settings.words("ROLL_LIMIT_DEG") == "LIM_ROLL_CD is 4000"


@pytest.mark.parametrize("given", [{"Q_WP_SPEED_UP": 180}, {"Q_WP_SPD_UP": 1.8}])
def test_a_hovers_rate_under_either_name(given):
    profile = dtop.FlightProfile(60, "ardupilot", params=given)
    assert settings_of(profile)["Q_WP_SPD_UP"] == pytest.approx(1.8)


@pytest.mark.parametrize(
    "text",
    [
        "AIRSPEED_MAX,24.5\n",
        "AIRSPEED_MAX 24.5",
        "AIRSPEED_MAX\t24.5 # measured\r\n\r\n",
        "AIRSPEED_MAX = 24.5 @READONLY\n",
        '"AIRSPEED_MAX";"24,5";;\n',
        "airspeed_max,2.45e1\n",
        "#NOTE: saved\nNOTE: 1 May, plane\nAIRSPEED_MAX,9\nSTAT_RESET,nan\nAIRSPEED_MAX,24.5\n",
        "1\t1\tAIRSPEED_MAX\t24.500000\t9\n",
        "7,1,AIRSPEED_MAX,24.5,9\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_any_way_of_saving_reads_alike(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding=encoding).params == (("AIRSPEED_MAX", 24.5),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("AIRSPEED_MAX,fast", r"line 1: 'AIRSPEED_MAX,fast' is no parameter"),
        ("AIRSPEED_MIN,9\nAIRSPEED_MAX", "line 2"),
        ("AIRSPEED_MAX,nan", "AIRSPEED_MAX must be a finite"),
        ("AIRSPEED_MAX,2200", "AIRSPEED_MAX must be .*200"),
        ("AIRSPEED_MAX,12\nAIRSPEED_MIN,14", "AIRSPEED_MIN is 14, but AIRSPEED_MAX is 12"),
        ("FENCE_ENABLE,1\nATC_RAT_RLL_P,0.1", "Is it from a fixed-wing aircraft"),
        ("AIRSPEED_MAX,20\nFW_R_LIM,40", "both PX4 and ArduPlane"),
        ("FW_R_LIM,40", "are PX4's, but the flight is for ArduPlane"),
        ("1 1 AIRSPEED_MAX 20 9\n2 1 AIRSPEED_MAX 25 9", "of 2 vehicles"),
        ("A,1\n" * 100_001, "limit of 100,000 lines"),
        ("A" + " " * 100_000 + "x", "line 1"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_file_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(dtop.InputError, match=message) as refusal:
        read(tmp_path, text)
    assert refusal.value.field == "params"


@pytest.mark.parametrize("given", [5, ["FW_R_LIM"], {"FW_R_LIM": "steep"}, {}])
def test_other_values_are_refused(given):
    with pytest.raises(dtop.InputError, match="params"):
        dtop.FlightProfile(60, params=given)


def test_a_profile_holds_its_values_and_no_file(tmp_path):
    profile = read(tmp_path, "AIRSPEED_MAX,24")
    (tmp_path / "a.param").unlink()
    again = pickle.loads(pickle.dumps(replace(profile, altitude=60)))
    assert {again, profile} == {dtop.FlightProfile(60, "ardupilot", params={"AIRSPEED_MAX": 24})}
