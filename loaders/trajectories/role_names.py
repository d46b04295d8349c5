"""The roles of a table's columns. `--help` lists them, so this imports nothing."""

FILE_NAME = "@file"
# In place of a column's name: the table has no column for this role, whatever its header suggests.
NO_COLUMN = "@none"
# Each role: what messages call it, and the plain names that are taken for it without a flag.
ROLES = {
    "vehicle": ("vehicle", "vehicle vehicleid vehid veh tripid trackid trajectoryid probeid id"),
    "t": ("time", "t time timestamp datetime unixtime epoch elapsed"),
    "x": ("position", "x position pos postmile milepost chainage"),
    "speed": ("speed", "speed v velocity"),
    "lane": ("lane", "lane laneid"),
    "link": ("link", "link linkid linkno edge edgeid section sectionid segment segmentid roadid"),
    "lat": ("latitude", "lat latitude"),
    "lon": ("longitude", "lon lng long longitude"),
    "easting": ("easting", "easting centereasting centreeasting utmeasting utmx xutm utme"),
    "northing": ("northing", "northing centernorthing centrenorthing utmnorthing utmy yutm utmn"),
    "heading": ("heading", "heading bearing course azimuth cog gpsheading headingdegrees"),
    "date": ("date", "date day"),
    "class": ("class", "vehicleclass"),
    "site": ("site", "site location"),
    "recording": ("recording", "recording"),
    "start_time": ("start time", "starttime"),
}
