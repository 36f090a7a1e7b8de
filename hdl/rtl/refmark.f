// Reference picture lists and marking, top module hw266_refmark.
// Paths are relative to this file: give it to a simulator with -F.
refmark/hw266_refmark_pkg.sv
common/hw266_fifo.sv
common/hw266_handshake_check.sv
common/hw266_register.sv
refmark/hw266_refmark_core.v
refmark/hw266_refmark.sv
