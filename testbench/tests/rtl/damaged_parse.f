-F ../../../hdl/rtl/parse.f
damaged_parse.sv
