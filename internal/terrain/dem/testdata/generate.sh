#!/bin/bash
# Has GDAL write one small grid in many forms. The post in column x and row y is
# 3x + 7y - 20 + xy mod 5 metres high, and that in column 3 and row 2 is void.
set -eu
cd "$(dirname "$0")"
export GDAL_PAM_ENABLED=NO
grid=$(mktemp --suffix .asc)
trap 'rm "$grid"' EXIT
awk 'BEGIN {
	print "ncols 40\nnrows 24\nxllcorner 0\nyllcorner 0\ncellsize 1\nNODATA_value 7777"
	for (y = 0; y < 24; y++) for (x = 0; x < 40; x++) print x == 3 && y == 2 ? 7777 : 3*x + 7*y - 20 + x*y%5
}' >"$grid"
degrees="-a_srs EPSG:4326 -a_ullr 7 46.024 7.04 46"
utm="-a_ullr 369000 5118240 369400 5118000"
tiles="-co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16"
write() { gdal_translate -q "${@:2}" "$grid" "$1.tif"; }

write degrees-plain $degrees -ot Int16 -co BLOCKYSIZE=5
write degrees-point $degrees -ot Float32 -mo AREA_OR_POINT=Point $tiles -co COMPRESS=DEFLATE -co PREDICTOR=3
write degrees-lzw $degrees -ot Int16 -co COMPRESS=LZW -co PREDICTOR=2 -co BLOCKYSIZE=5
write degrees-big-endian $degrees -ot Int32 -co COMPRESS=LZW -co PREDICTOR=2 -co ENDIANNESS=BIG
write degrees-bigtiff $degrees -ot Float64 -co BIGTIFF=YES $tiles -co COMPRESS=DEFLATE -co PREDICTOR=3
write degrees-float-differences $degrees -ot Float32 -co COMPRESS=DEFLATE -co PREDICTOR=2
write degrees-scaled $degrees -ot UInt16 -scale -100 0 0 200 -a_scale 0.5 -a_offset -100 -co COMPRESS=DEFLATE
write utm -a_srs EPSG:32632 $utm -ot Float32 $tiles -co COMPRESS=LZW
write utm-feet -a_srs EPSG:32632+8228 $utm -ot Float32 -scale 0 0.3048 0 1 -co COMPRESS=DEFLATE
write utm-feet-above-sea -a_srs EPSG:32632+8052 $utm -ot Float32 -scale 0 0.3048 0 1 -co COMPRESS=DEFLATE
write overviews -a_srs EPSG:32632 -a_ullr 369000 5118004.8 369008 5118000 -ot Float32 -co COMPRESS=DEFLATE
gdaladdo -q -r average overviews.tif 2 4

write bad-picture $degrees -ot Byte -a_nodata none -b 1 -b 1 -b 1 -co COMPRESS=DEFLATE
write bad-packbits $degrees -ot Int16 -co COMPRESS=PACKBITS
write bad-nowhere -ot Int16 -co PROFILE=BASELINE -co COMPRESS=DEFLATE
write bad-metres-as-degrees -a_srs EPSG:4326 $utm -ot Int16 -co COMPRESS=DEFLATE
write bad-mask $degrees -ot Int16 -mask mask,1 -a_nodata none --config GDAL_TIFF_INTERNAL_MASK YES -co COMPRESS=DEFLATE
