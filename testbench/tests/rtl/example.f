+define+SAMPLE_BITS=10
../../../hdl/rtl/ibc/hw266_ibc_pkg.sv
../../../examples/simple_ibc/simple_ibc.sv
