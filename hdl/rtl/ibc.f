// The IBC reference memory, top module hw266_ibc. Paths are relative to this file: give it to a simulator with -F.
ibc/hw266_ibc_pkg.sv
ibc/hw266_ibc_ram_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_ram.sv
ibc/hw266_ibc_availability.sv
ibc/hw266_ibc_scan.sv
ibc/hw266_ibc_samples.sv
ibc/hw266_ibc_checks.sv
ibc/hw266_ibc.sv
