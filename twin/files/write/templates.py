"""Small examples of each file, to fill with one's own rows."""

from twin.files.read.manifest import MANIFEST
from twin.files.read.options import ReadOptions
from twin.files.read.scenario import read_bundle
from twin.files.read.sources.bundle import Bundle
from twin.files.write.export import scenario_files, scenario_sheets, zip_bytes
from twin.plant.scenario import Scenario
from twin.tables.spreadsheet import xlsx_bytes

_SIMULATION = {
    "orders.csv": b"""order_id,sequence,due_date,body,color,features,car_id,arrival
example-1,1,2024-05-06,Hatch,white,sunroof|hybrid,car-1,2024-05-06 06:00:00
example-3,3,2024-05-06,Wagon,red,,car-2,2024-05-06 06:01:30
example-2,2,2024-05-06,Hatch,black,two_tone,car-3,2024-05-06 06:03:00
example-4,4,2024-05-07,Hatch,white,hybrid,car-4,2024-05-06 06:04:30
""",
    "constraints.csv": b"""name,when,max,window,start,weight
sunroofs,sunroof,1,4,,10
two-tone hatches,two_tone AND body=Hatch AND NOT color=white,1,8,,3
batteries per shift,hybrid,90,8h,2024-05-06 06:00,5
""",
    "changeovers.csv": b"""from,to,cost
*,white,2
black,white,4
red,*,1.5
""",
}
_EVENTS = b"""time,event,car_id,lane,order_id
2024-05-06 06:00:00,enter,car-1,1,example-1
2024-05-06 06:01:00,lock,,1,
2024-05-06 06:01:30,enter,car-2,2,example-3
2024-05-06 06:02:00,unlock,,1,
2024-05-06 06:03:00,enter,car-3,1,example-2
2024-05-06 06:03:10,block,car-2,,
2024-05-06 06:04:00,leave,car-1,1,example-2
2024-05-06 06:04:30,enter,car-4,3,example-4
2024-05-06 06:05:00,unblock,car-2,,
2024-05-06 06:06:00,remove,car-2,,
2024-05-06 06:07:00,leave,car-3,1,example-1
"""
_PAINT = b"""time,paint_lane,order_id
2024-05-06 07:10:00,1,example-2
2024-05-06 07:11:30,2,example-1
2024-05-06 08:10:00,1,example-2
"""
_STOPS = b"""start,minutes,where
2024-05-06 06:02:00,3,body_shop
"""


def template_zip(replay: bool) -> bytes:
    """The templates as a zip. It has no scenario.toml, which would describe the example rows."""
    files = scenario_files(_example(replay))
    del files[MANIFEST]
    return zip_bytes(files)


def template_workbook(replay: bool) -> bytes:
    sheets = scenario_sheets(_example(replay))
    del sheets["scenario"]
    return xlsx_bytes(sheets)


def _example(replay: bool) -> Scenario:
    files = _SIMULATION | (
        {"events.csv": _EVENTS, "paint.csv": _PAINT} if replay else {"stops.csv": _STOPS}
    )
    return read_bundle(Bundle.of(files), ReadOptions())
