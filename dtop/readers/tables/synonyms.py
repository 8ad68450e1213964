"""Every title that dtop knows a column by. Case, accents, spaces and a unit do not count."""

from typing import NamedTuple


class Names(NamedTuple):
    """The titles that suggest one role for a column, each group as words with spaces between."""

    usual: str = ""  # whole titles, of which the earlier wins
    loose: str = ""  # taken only where there is no usual title, and the values fit
    hints: str = ""  # words that are never taken, but get a warning in a column that is not used


NAMES = {
    "latitude": Names(
        "latitude lat breitengrad breite latitud latitudine decimallatitude",
        "lattitude breedtegraad szerokosc enlem широта 緯度 纬度 위도",
    ),
    "longitude": Names(
        "longitude lon lng long langengrad laengengrad lange longitud longitudine decimallongitude",
        "longtitude lengtegraad długosc boylam долгота 経度 经度 경도",
    ),
    "x": Names("x easting east xcoord xcoordinate pointx", "eastings e rechtswert ost este"),
    "y": Names("y northing north ycoord ycoordinate pointy", "northings n hochwert nord norte"),
    "position": Names(
        loose="wkt geometry geom shape position location coordinates coordinate coords coord "
        "koordinaten coordonnees coordenadas geopoint geolocation point gps latlon latlng "
        "latlong lonlat lnglat longlat lat latitude xy x"
    ),
    "name": Names("name label title target site station waypoint place sitename targetname id"),
    "score": Names(
        "score scores",
        hints="score scores priority value weight reward prize profit importance",
    ),
    "required": Names(
        "required mandatory mustvisit must",
        "isrequired ismandatory compulsory obligatory mustfly requiredvisit visitrequired",
        "required mandatory must compulsory obligatory optional",
    ),
    "service": Names(
        "servicetime servicetimes service loitertime loiter dwelltime dwell",
        "serviceduration loiterduration dwellduration hovertime holdtime staytime timeonsite "
        "timeontarget inspectiontime",
        "service loiter dwell hover duration stay",
    ),
    # A bare "radius" may be a zone's or a turn's. A shapefile cuts a title to ten letters.
    "radius": Names("sensingradius sensingrange sensingra sensingrad", hints="radius sensing"),
    # These are a polygon's own settings. A crop has a "spacing" and a slope a "direction" too.
    "line_bearing": Names(
        "linebearing lineangle linedirection lineheading gridangle surveyangle flightangle "
        "flightdirection flightbearing transectangle stripangle linebearin linebeari",
        "bearing angle azimuth",
    ),
    "line_spacing": Names(
        "linespacing linedistance flightlinespacing gridspacing transectspacing stripspacing "
        "lanespacing linespacin linespaci"
    ),
    "cross_grid": Names("crossgrid doublegrid crosshatch crosshatched refly90degrees"),
    "photo_spacing": Names(
        "photospacing photodistance triggerdistance triggerspacing imagespacing photospaci "
        "photospac"
    ),
    "front_overlap": Names(
        "frontoverlap forwardoverlap frontaloverlap overlapfront frontlap endlap frontoverl "
        "frontover",
        "overlap",
    ),
    "side_overlap": Names("sideoverlap lateraloverlap overlapside sidelap sideoverla sideoverl"),
    "altitude": Names(loose="flightaltitude flightheight surveyaltitude altitude alt"),
    "gsd": Names(loose="gsd groundsampledistance groundsamplingdistance groundresolution"),
    # These are parts of an angle that have separate columns.
    "minutes": Names(loose="min mins minute minutes minuten m"),
    "seconds": Names(loose="sec secs second seconds sekunden s"),
    "side": Names("ns ew we northsouth eastwest hemisphere", "hem hemi dir direction ref sign"),
    "earliest": Names(
        "earliest opens earlieststart earliesttime earliestarrival notbefore windowstart "
        "windowopens windowopen",
        "open opening openingtime opentime openfrom ready readytime twstart availablefrom timefrom "
        "fruhestens fruehestens",
        "open opens opening earliest ready",
    ),
    "latest": Names(
        "latest closes lateststart latesttime latestarrival notafter windowend windowcloses "
        "windowclose",
        "close closing closingtime closetime openuntil due duetime deadline twend availableuntil "
        "timeto until spatestens spaetestens",
        "close closes closing latest due deadline",
    ),
    "window": Names("timewindow", "window hours openinghours zeitfenster", "window tw"),
    "needs": Names("needs sensor sensors needssensor requiredsensor", hints="sensor payload"),
    "group": Names("group", hints="alternative alternatives"),
    # A target cannot have these, so their columns only get a warning.
    "choice": Names(hints="skip exclude excluded include included ignore enabled disabled done"),
    "flight": Names(hints="altitude alt heading"),
    "extent": Names(hints="buffer buff bufferzone standoff setback laps"),
    "system": Names(hints="crs srs srid epsg datum projection utmzone zone"),
    # These are columns of a table of zones.
    "zone_radius": Names(
        "radius rad rayon radio raggio",
        "radius",
        "radius diameter buffer extent standoff restriction prohibited",
    ),
    "radius_unit": Names("radiusunit radiusunits radiusuom uomradius unit units uom"),
    # These are columns of a fleet's table.
    "budget": Names(
        "budget range endurance flighttime maxflighttime maxrange flightrange maxendurance "
        "flightduration batterylife"
    ),
    "turn_radius": Names(
        "turnradius radius minturnradius minimumturnradius turningradius minturningradius minradius"
    ),
    "bank_angle": Names("bankangle bank maxbankangle maxbank"),
    "speed": Names("speed airspeed cruisespeed cruisingspeed cruiseairspeed cruise"),
    "count": Names("count quantity qty number"),
    "vehicle": Names("name vehicle aircraft id drone uav callsign"),
    "carries": Names("carries sensor sensors payload payloads"),
    "start": Names("start"),
    "end": Names("end"),
}
# These may stand before or after a coordinate's name, as in GPSLat, LAT_DD or UTM_E.
QUALIFIERS = (
    "gps gnss geo decimal dec degrees deg dd d wgs nad etrs epsg utm bng osgb os lv mga gk grid "
    "map coordinates coordinate coords coord koord position pos point centroid center centre"
)
# Under these titles, a budget is a time.
TIMES = "endurance flighttime maxflighttime maxendurance flightduration batterylife"
