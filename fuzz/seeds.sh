#!/bin/sh
# Makes the files of seeds/: tiny streams that use many tools, bare and in each container.
#
# Usage: seeds.sh FFMPEG FOLDER    (made with FFmpeg 9.0.2, which carries VVenC)
set -eu
ffmpeg=$1
folder=$2

run() { "$ffmpeg" -nostdin -loglevel error -y "$@"; }

# encode NAME SIZE PICTURES PRESET PARAMETERS
encode() {
    run -f lavfi -i "testsrc2=size=$2" -frames:v "$3" -pix_fmt yuv420p10le -threads 1 -c:v libvvenc \
        -preset "$4" -qp 40 -qpa 0 -vvenc-params "$5" -f vvc "$folder/$1.266"
}

# wrap NAME OPTION...
wrap() {
    name=$1
    shift
    run -f vvc -i "$folder/small.266" -f lavfi -i anullsrc=duration=0.1 -c:v copy -bsf:v setts=ts=N/25/TB \
        -c:a aac -bitexact "$@" "$folder/$name"
}

encode small 32x32 3 faster decodedpicturehash=2
encode inter 96x64 20 slow decodedpicturehash=1:GOPSize=16:IntraPeriod=16:DecodingRefreshType=cra
encode screen 136x72 2 slow decodedpicturehash=3:IBC=1:ForceSCC=3:DualITree=0
encode tiles 136x72 3 medium Level=4.1:CTUSize=64:Tiles=2x2:WaveFrontSynchro=1:InternalBitDepth=8
wrap small.mp4
wrap fragments.mp4 -movflags frag_every_frame+empty_moov+omit_tfhd_offset
wrap small.ts
wrap small.m2ts
