// The palette decoder: parsed syntax in, reconstructed samples out, a position a cycle.
//
// The palette of the next unit is built while the current one is scanned. Samples come in scan order, each with its
// place in the picture, so the block needs no buffer for a unit.
//
//   cmd, entry -> predictor -> scan -> paint -> luma, chroma
//                        run ---^        ^--- escape
//
// No output depends combinationally on an input.
module hw266_palette
  import hw266_palette_pkg::*;
  import hw266_palette_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,  // 8 to 16: the width of a colour's components
    parameter int unsigned Wavefronts  = 1    // 0 leaves out the saved predictor
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic   entry_valid_i,
    output logic   entry_ready_o,
    input  entry_t entry_i,

    input  logic run_valid_i,
    output logic run_ready_o,
    input  run_t run_i,

    input  logic    escape_valid_i,
    output logic    escape_ready_o,
    input  escape_t escape_i,

    output logic  luma_valid_o,
    input  logic  luma_ready_i,
    output luma_t luma_o,

    output logic    chroma_valid_o,
    input  logic    chroma_ready_i,
    output chroma_t chroma_o
);
  if (MaxBitDepth < 8 || MaxBitDepth > 16 || Wavefronts > 1) begin : gen_bad_parameter
    $error("MaxBitDepth must be 8 to 16, and Wavefronts 0 or 1");
  end

  logic cmd_valid, cmd_ready;
  cmd_t cmd;

  hw266_fifo #(
      .Width($bits(cmd_t))
  ) u_cmd (
      .clk_i,
      .rst_ni,
      .in_valid_i (cmd_valid_i),
      .in_ready_o (cmd_ready_o),
      .in_i       (cmd_i),
      .out_valid_o(cmd_valid),
      .out_ready_i(cmd_ready),
      .out_o      (cmd)
  );

  logic run_valid, run_ready;
  run_t run;

  hw266_fifo #(
      .Width($bits(run_t))
  ) u_run (
      .clk_i,
      .rst_ni,
      .in_valid_i (run_valid_i),
      .in_ready_o (run_ready_o),
      .in_i       (run_i),
      .out_valid_o(run_valid),
      .out_ready_i(run_ready),
      .out_o      (run)
  );

  logic unit_valid, unit_ready, palette_write;
  unit_t unit;
  palette_addr_t palette_addr;
  logic [2:0][MaxBitDepth-1:0] palette_colour;

  hw266_palette_predictor #(
      .MaxBitDepth(MaxBitDepth),
      .Wavefronts (Wavefronts != 0)
  ) u_predictor (
      .clk_i,
      .rst_ni,
      .cmd_valid_i     (cmd_valid),
      .cmd_ready_o     (cmd_ready),
      .cmd_i           (cmd),
      .entry_valid_i,
      .entry_ready_o,
      .entry_i,
      .unit_valid_o    (unit_valid),
      .unit_ready_i    (unit_ready),
      .unit_o          (unit),
      .palette_write_o (palette_write),
      .palette_addr_o  (palette_addr),
      .palette_colour_o(palette_colour)
  );

  logic position_valid, position_ready;
  position_t position;

  hw266_palette_scan u_scan (
      .clk_i,
      .rst_ni,
      .unit_valid_i    (unit_valid),
      .unit_ready_o    (unit_ready),
      .unit_i          (unit),
      .run_valid_i     (run_valid),
      .run_ready_o     (run_ready),
      .run_i           (run),
      .position_valid_o(position_valid),
      .position_ready_i(position_ready),
      .position_o      (position)
  );

  hw266_palette_paint #(
      .MaxBitDepth(MaxBitDepth)
  ) u_paint (
      .palette_write_i (palette_write),
      .palette_addr_i  (palette_addr),
      .palette_colour_i(palette_colour),
      .position_valid_i(position_valid),
      .position_ready_o(position_ready),
      .position_i      (position),
      .*
  );

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(entry_t)) u_entry_check (clk_i, rst_ni, entry_valid_i, entry_ready_o, entry_i);
  hw266_handshake_check #($bits(run_t)) u_run_check (clk_i, rst_ni, run_valid_i, run_ready_o, run_i);
  hw266_handshake_check #($bits(escape_t)) u_escape_check (clk_i, rst_ni, escape_valid_i, escape_ready_o, escape_i);
  hw266_handshake_check #($bits(luma_t)) u_luma_check (clk_i, rst_ni, luma_valid_o, luma_ready_i, luma_o);
  hw266_handshake_check #($bits(chroma_t)) u_chroma_check (clk_i, rst_ni, chroma_valid_o, chroma_ready_i, chroma_o);

  hw266_palette_checks #(
      .MaxBitDepth(MaxBitDepth),
      .Wavefronts (Wavefronts != 0)
  ) u_checks (
      .clk_i,
      .rst_ni,
      .taken_i(cmd_valid_i && cmd_ready_o),
      .cmd_i
  );
`endif
endmodule
