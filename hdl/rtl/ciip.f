// The CIIP blend, top module hw266_ciip. Paths are relative to this file: give it to a simulator with -F.
ciip/hw266_ciip_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
ciip/hw266_ciip.sv
