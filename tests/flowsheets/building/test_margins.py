import psychrolib

import fluidry

CASE = fluidry.load_case("single-stage", {"air.pressure": None})


def test_each_margin_on_the_air_warns_just_past_its_value():
    stage = fluidry.simulate(CASE).stages.loc[1]
    psychrolib.SetUnitSystem(psychrolib.SI)
    exhaust = stage["air_out_temperature"] - 273.15, stage["air_out_humidity_ratio"], 101325
    dew = psychrolib.GetTDewPointFromHumRatio(*exhaust) + 273.15
    share, hot = stage["velocity"] / stage["terminal_velocity"], stage["air_in_temperature"]
    for room, broken in ((1.001, False), (0.999, True)):
        limits = {"terminal_share": room * share, "air_temperature": f"{room * hot} K"}
        limits["exhaust_dew_point"] = f"{room * dew} K"
        limits["least_velocity"] = f"{stage['velocity'] / room} m/s"
        text = " ".join(fluidry.simulate(CASE, {"limits": limits}).warnings)
        for words in ("terminal velocity", "is built for", "dew point is", "spread evenly"):
            assert (words in text) == broken
