"""A plant engineer's export: 3,000 synthetic orders on six due dates, with German headers."""

import numpy as np

COLORS = ("Weiß", "Schwarz", "Silber", "Grau", "Blau", "Rot", "Grün", "Gelb")
DAYS = ("13.05.2024", "14.05.2024", "15.05.2024", "16.05.2024", "17.05.2024", "20.05.2024")
HEADERS = "Auftrag;Reihenfolge;Termin;Karosse;Farbe;Schiebedach;Anhängerkupplung"


def orders_file(cars=3_000, headers=HEADERS):
    rng = np.random.default_rng(20)
    colors = rng.choice(COLORS, cars, p=[0.25, 0.22, 0.16, 0.14, 0.1, 0.07, 0.04, 0.02])
    bodies = rng.choice(["Limousine", "Kombi", "Coupé"], cars, p=[0.5, 0.35, 0.15])
    roofs, hitches = (rng.random(cars) < share for share in (0.2, 0.1))
    arriving = np.argsort(np.arange(cars) + rng.exponential(8, cars))
    rows = (
        f"A{70_000 + n};{n + 1};{DAYS[n * len(DAYS) // cars]};{bodies[n]};{colors[n]};"
        f"{'x' * int(roofs[n])};{'ja' if hitches[n] else 'nein'}"
        for n in arriving.tolist()
    )
    return "\r\n".join([headers, *rows, ""]).encode("cp1252")
