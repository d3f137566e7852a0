#!/usr/bin/env python3
"""Writes epsg.json.gz. On Debian it needs proj-bin and libgeo-coordinates-osgb-perl."""
import gzip
import json
import math
import re
import sqlite3
import subprocess

db = sqlite3.connect("file:/usr/share/proj/proj.db?mode=ro", uri=True)
db.row_factory = sqlite3.Row
UNITS = {u["code"]: u["conv_factor"] for u in db.execute("select * from unit_of_measure where auth_name='EPSG'")}
# Datums that are read as WGS 84 itself, by the codes of their latitudes and longitudes.
SAME = [4258, 4269, 4283, 7844, 4167, 4171, 4612, 6668, 4674, 4490, 4617, 4619, 4148, 6318, 4737, 3824, 4686]


def ntv2(name):
    return f"cs2cs -f %.8f +proj=longlat +ellps=GRS80 +nadgrids={name} +to +proj=longlat +datum=WGS84".split()


OSTN15 = ["perl", "-MGeo::Coordinates::OSGB=ll_to_grid,grid_to_ll", "-lane", '($e, $n) = ll_to_grid(reverse(@F), {shape => "OSGB36"}); '
          'print $e > 1e3 && $e < 699e3 && $n > 1e3 && $n < 1249e3 ? join " ", reverse grid_to_ll($e, $n) : "*"']
# Datums that only a grid shifts well enough: their south, north, west and east, and what applies it.
GRIDS = {4277: ([49.75, 61, -8.75, 2], OSTN15), 4314: ([47.25, 55.25, 5.75, 15.25], ntv2("BETA2007.gsb")),
         4275: ([41.25, 51.25, -5.25, 9.75], ntv2("ntf_r93.gsb")), 4272: ([-47.5, -34.25, 166.25, 178.75], ntv2("nzgd2kgrid0005.gsb"))}
STEP = 0.25
METHODS = {9807: "tmerc", 9808: "tmerc", 9801: "lcc", 9802: "lcc", 1024: "webmerc", 9809: "sterea", 9815: "somerc"}
PARAMETERS = {8801: "Lat0Deg", 8821: "Lat0Deg", 8811: "Lat0Deg", 8802: "Lon0Deg", 8822: "Lon0Deg", 8812: "Lon0Deg",
              8823: "Lat1Deg", 8824: "Lat2Deg", 8805: "Scale", 8815: "Scale", 8806: "EastM", 8826: "EastM", 8816: "EastM",
              8807: "NorthM", 8827: "NorthM", 8817: "NorthM", 8813: "Azimuth"}


def rows(table, where, *values):
    return db.execute(f"select * from {table} where auth_name='EPSG' and {where}", values).fetchall()


def one(table, code):
    return rows(table, "code=?", code)[0]


def degrees(value, unit):
    if unit != 9110:
        return round(math.degrees(value * UNITS[unit]), 11)
    whole, rest = f"{abs(value):.10f}".split(".")  # DDD.MMSSsss
    return math.copysign(round(int(whole) + int(rest[:2]) / 60 + int(rest[2:]) / 1e6 / 3600, 11), value)


def area(table, code):
    e = db.execute("select * from usage u join extent e on (e.auth_name, e.code)=(u.extent_auth_name, u.extent_code) "
                   "where (object_table_name, object_auth_name, object_code)=(?, 'EPSG', ?)", (table, code)).fetchone()
    return [e["south_lat"], e["north_lat"], e["west_lon"], e["east_lon"]]


def size(box):
    return (box[1] - box[0]) * ((box[3] - box[2]) % 360 or 360)


def helmert(codes, whole):
    """The best published shift that is good to 2 m, and serves much of the datum's area."""
    found = []
    for h in rows("helmert_transformation", f"deprecated=0 and source_crs_code in ({','.join(map(str, codes))}) and "
                  "method_code in (9603, 9606, 9607) and (target_crs_code=4326 and accuracy<=2 or target_crs_code=4258 and accuracy<=1)"):
        box = area("helmert_transformation", h["code"])
        if size(box) >= 0.3 * size(whole):
            found.append((h, box, h["accuracy"] + (h["target_crs_code"] != 4326)))
    if not found:
        return {}
    widest = max(size(box) for _, box, _ in found)
    h, box, _ = min((f for f in found if size(f[1]) >= 0.9 * widest), key=lambda f: (f[2], -f[0]["code"]))
    turn = (-1 if h["method_code"] == 9607 else 1) * UNITS.get(h["rotation_uom_code"], 0)
    return {"Area": box, "Helmert": [h[k] * UNITS[h["translation_uom_code"]] for k in ("tx", "ty", "tz")] +
            [(h[k] or 0) * turn for k in ("rx", "ry", "rz")] + [(h["scale_difference"] or 0) * UNITS.get(h["scale_difference_uom_code"], 0)]}


def grid(code):
    """Shifts in millionths of a degree, north and east, by rows from the south-west."""
    (south, north, west, east), command = GRIDS[code]
    nodes = [(south + STEP * i, west + STEP * j) for i in range(round((north - south) / STEP) + 1) for j in range(round((east - west) / STEP) + 1)]
    lines = subprocess.run(command, input="".join(f"{lon} {lat}\n" for lat, lon in nodes), text=True, capture_output=True).stdout.splitlines()
    shifts = {(lat, lon): complex(float(to[1]) - lat, float(to[0]) - lon) for (lat, lon), to in zip(nodes, map(str.split, lines), strict=True) if to[0] != "*"}
    while len(shifts) < len(nodes):  # beyond the edge of the national grid, its slope goes on
        known = dict(shifts)
        for lat, lon in nodes:
            pairs = [((lat + y, lon + x), (lat + 2 * y, lon + 2 * x)) for y, x in ((STEP, 0), (-STEP, 0), (0, STEP), (0, -STEP))]
            if (lat, lon) not in known and (guesses := [2 * known[a] - known[b] for a, b in pairs if a in known and b in known]):
                shifts[lat, lon] = sum(guesses) / len(guesses)
    return {"Area": [south, north, west, east], "Grid": [[round(shifts[n].real * 1e6), round(shifts[n].imag * 1e6)] for n in nodes]}


datums, systems = {}, {}
for d in rows("geodetic_datum", "deprecated=0"):
    geographic = rows("geodetic_crs", "datum_code=? and type like 'geographic%' and deprecated=0 order by type, code", d["code"])
    if not geographic or d["prime_meridian_code"] != 8901:
        continue
    codes, e = [g["code"] for g in geographic], one("ellipsoid", d["ellipsoid_code"])
    aliases = db.execute("select alt_name from alias_name where (table_name, auth_name, code, source)=('geodetic_datum', 'EPSG', ?, 'ESRI')", (d["code"],))
    datum = {"Names": [geographic[0]["name"], d["name"].removesuffix(" ensemble")] + [a[0] for a in aliases],
             "RadiusM": e["semi_major_axis"] * UNITS[e["uom_code"]],
             "Flattening": 1 / e["inv_flattening"] if e["inv_flattening"] else 1 - e["semi_minor_axis"] / e["semi_major_axis"]}
    if set(codes) & set(SAME) or re.match(r"WGS 84|ITRF|ETRF|IGS\d|NAD83\(CSRS", geographic[0]["name"]):
        datum["Same"] = True
    else:
        datum |= grid(codes[0]) if codes[0] in GRIDS else helmert(codes, area("geodetic_crs", codes[0]))
    datums[geographic[0]["name"]] = datum
    for g in geographic:
        systems[g["code"]] = {"Name": g["name"], "Datum": geographic[0]["name"]}

for p in rows("projected_crs", "deprecated=0"):
    base, c = one("geodetic_crs", p["geodetic_crs_code"]), one("conversion", p["conversion_code"])
    meridian = one("prime_meridian", one("geodetic_datum", base["datum_code"])["prime_meridian_code"])
    name = re.sub(r" \(\w+\)$", "", base["name"]) if meridian["longitude"] else systems.get(base["code"], {}).get("Datum", base["name"])
    axes = rows("axis", "coordinate_system_code=?", p["coordinate_system_code"])
    projection = {"Method": c["method_name"]}
    if c["method_code"] in METHODS and (c["method_code"] == 9808 or {a["orientation"] for a in axes} >= {"east", "north"}):
        projection = {"Method": METHODS[c["method_code"]], "Scale": 1, "UnitM": UNITS[axes[0]["uom_code"]]}
        for i in range(1, 8):
            if key := PARAMETERS.get(c[f"param{i}_code"]):
                value, unit = c[f"param{i}_value"], c[f"param{i}_uom_code"]
                projection[key] = value * UNITS[unit] if key in ("Scale", "EastM", "NorthM") else degrees(value, unit)
        projection["Lon0Deg"] += degrees(meridian["longitude"], meridian["uom_code"])
        projection["Scale"] *= -1 if c["method_code"] == 9808 else 1
        if c["method_code"] == 9801:
            projection["Lat1Deg"] = projection["Lat2Deg"] = projection["Lat0Deg"]
        if projection.pop("Azimuth", 90) != 90:
            projection = {"Method": c["method_name"]}
    systems[p["code"]] = {"Name": p["name"], "Datum": name, "Projection": {k: v for k, v in projection.items() if v}, "Area": area("projected_crs", p["code"])}

for c in rows("compound_crs", "deprecated=0"):
    if c["horiz_crs_code"] in systems:
        systems[c["code"]] = systems[c["horiz_crs_code"]]

with gzip.GzipFile("epsg.json.gz", "wb", mtime=0) as out:
    out.write(json.dumps({"Datums": datums, "Systems": systems}, separators=(",", ":"), sort_keys=True).encode())
