-F ../../../hdl/rtl/ibc.f
faulty_ibc.sv
