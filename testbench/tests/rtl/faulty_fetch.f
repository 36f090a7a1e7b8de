-F ../../../hdl/rtl/fetch.f
faulty_fetch.sv
