import pytest

import fluidry


@pytest.fixture(scope="session")
def plant():
    """Every size and rating is given, so all the tests share one model."""
    return fluidry.load_case(
        {
            "feed": {"material": "wheat", "wet_flow": "500 kg/h", "moisture": "20 % wb"},
            "air": {"temperature": "75 degC", "velocity": "2.2 m/s"},
            "dryer": {"diameter": "0.8 m", "downcomer_height": "0.25 m", "downcomer_diameter": "0.1 m"},
            "dryer.distributor.open_area": "4 %",
            "fan": {"rated_flow": "1.3 m3/s", "rated_pressure": "5 kPa", "rated_power": "8 kW"},
            "heater.rated_duty": "55 kW",
            "limits": {"product_moisture": "17.5 % wb", "grain_temperature": "60 degC"},
        }
    )


@pytest.fixture(scope="session")
def usual(plant):
    return fluidry.operate(plant)
