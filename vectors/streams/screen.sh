#!/bin/sh
# Makes screen.266: five 416x240 pictures of coloured, text-like rows in which twelve glyphs recur.
# The glyph pitch is odd, so block vectors take every alignment. One tree for luma and chroma
# (DualITree=0) lets intra block copy predict chroma too.
#
# Usage: screen.sh FFMPEG OUTPUT.266    (made with FFmpeg 9.0.2, which carries VVenC)
set -eu

column='floor(X/7)'
row='floor((Y+3*N)/11)'
glyph="mod(floor(pow($column+5*$row+gt($row,12)*N*17,2)/7)+3*$row,12)"
dot="mod(X,7)+7*mod(Y+3*N,11)"
ink="lt(mod(X,7),5)*lt(mod(Y+3*N,11),8)*lt(mod(pow($dot+13*$glyph+5,3),31),14)"

"$1" -hide_banner -loglevel error -y \
    -f lavfi -i "nullsrc=size=416x240:rate=25,format=gbrp,geq=interpolation=nearest:\
r='if($ink,40+70*mod($row,3),235)':g='if($ink,30+50*mod($row,4),225)':b='if($ink,150-60*mod($row,3),200)'" \
    -frames:v 5 -pix_fmt yuv420p10le -threads 1 -c:v libvvenc -preset medium -qp 30 -qpa 0 \
    -vvenc-params IBC=1:ForceSCC=3:DualITree=0:decodedpicturehash=1 -f vvc "$2"
