// An IBC memory of your own. HW266_RTL is the folder that `hw266 hdl export` wrote.
+define+SAMPLE_BITS=10
${HW266_RTL}/ibc/hw266_ibc_pkg.sv
simple_ibc.sv
