// The syntax of slice data: from its bytes and its headers' parameters to what `motion`, `recon` and `filter` take.
//
// No output depends combinationally on an input.
module hw266_parse
  import hw266_cabac_core_pkg::damage_t;
  import hw266_parse_core_pkg::*;
  import hw266_parse_pkg::*;
#(
    parameter int unsigned MaxWidth = 8192  // in luma samples: a power of two, 128 to 32768
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic   slice_valid_i,
    output logic   slice_ready_o,
    input  slice_t slice_i,

    input  logic       chroma_qp_valid_i,
    output logic       chroma_qp_ready_o,
    input  chroma_qp_t chroma_qp_i,

    input  logic  tile_valid_i,
    output logic  tile_ready_o,
    input  tile_t tile_i,

    input  logic  data_valid_i,
    output logic  data_ready_o,
    input  data_t data_i,

    output logic   trace_valid_o,
    input  logic   trace_ready_i,
    output trace_t trace_o,

    output logic    motion_valid_o,
    input  logic    motion_ready_i,
    output motion_t motion_o,

    output logic mvd_valid_o,
    input  logic mvd_ready_i,
    output mvd_t mvd_o,

    output logic   recon_valid_o,
    input  logic   recon_ready_i,
    output recon_t recon_o,

    output logic ctu_valid_o,
    input  logic ctu_ready_i,
    output ctu_t ctu_o,

    output logic      residual_valid_o,
    input  logic      residual_ready_i,
    output residual_t residual_o,

    output logic    levels_valid_o,
    input  logic    levels_ready_i,
    output levels_t levels_o,

    output logic     palette_valid_o,
    input  logic     palette_ready_i,
    output palette_t palette_o,

    output logic   entry_valid_o,
    input  logic   entry_ready_i,
    output entry_t entry_o,

    output logic run_valid_o,
    input  logic run_ready_i,
    output run_t run_o,

    output logic    escape_valid_o,
    input  logic    escape_ready_i,
    output escape_t escape_o,

    output logic  vpdu_valid_o,
    input  logic  vpdu_ready_i,
    output vpdu_t vpdu_o,

    output logic sao_valid_o,
    input  logic sao_ready_i,
    output sao_t sao_o,

    output logic alf_valid_o,
    input  logic alf_ready_i,
    output alf_t alf_o,

    output logic   block_valid_o,
    input  logic   block_ready_i,
    output block_t block_o,

    output logic    status_valid_o,
    input  logic    status_ready_i,
    output status_t status_o
);
  if (MaxWidth < 128 || MaxWidth > 32768 || $countones(MaxWidth) != 1) begin : gen_bad_parameter
    $error("MaxWidth must be a power of two, 128 to 32768");
  end

  data_t data;
  trace_t trace;
  motion_t motion;
  mvd_t mvd;
  recon_t recon;
  ctu_t ctu;
  residual_t residual;
  levels_t levels;
  palette_t palette;
  entry_t entry;
  run_t run;
  escape_t escape;
  vpdu_t vpdu;
  sao_t sao;
  alf_t alf;
  block_t block;
  status_t status;
  logic trace_valid, trace_ready, motion_valid, motion_ready, mvd_valid, mvd_ready, recon_valid, recon_ready;
  logic ctu_valid, ctu_ready, residual_valid, residual_ready, levels_valid, levels_ready;
  logic palette_valid, palette_ready, entry_valid, entry_ready, run_valid, run_ready, escape_valid, escape_ready;
  logic vpdu_valid, vpdu_ready, sao_valid, sao_ready, alf_valid, alf_ready, block_valid, block_ready;
  logic status_valid, status_ready;
  logic data_valid, data_ready;

  hw266_fifo #($bits(data_t)) u_data (
      clk_i, rst_ni, data_valid_i, data_ready_o, data_i, data_valid, data_ready, data);
  hw266_fifo #($bits(trace_t)) u_trace (
      clk_i, rst_ni, trace_valid, trace_ready, trace, trace_valid_o, trace_ready_i, trace_o);
  hw266_fifo #($bits(motion_t)) u_motion (
      clk_i, rst_ni, motion_valid, motion_ready, motion, motion_valid_o, motion_ready_i, motion_o);
  hw266_fifo #($bits(mvd_t)) u_mvd (
      clk_i, rst_ni, mvd_valid, mvd_ready, mvd, mvd_valid_o, mvd_ready_i, mvd_o);
  hw266_fifo #($bits(recon_t)) u_recon (
      clk_i, rst_ni, recon_valid, recon_ready, recon, recon_valid_o, recon_ready_i, recon_o);
  hw266_fifo #($bits(ctu_t)) u_ctu (
      clk_i, rst_ni, ctu_valid, ctu_ready, ctu, ctu_valid_o, ctu_ready_i, ctu_o);
  hw266_fifo #($bits(residual_t)) u_residual (
      clk_i, rst_ni, residual_valid, residual_ready, residual, residual_valid_o, residual_ready_i, residual_o);
  hw266_fifo #($bits(levels_t)) u_levels (
      clk_i, rst_ni, levels_valid, levels_ready, levels, levels_valid_o, levels_ready_i, levels_o);
  hw266_fifo #($bits(palette_t)) u_palette (
      clk_i, rst_ni, palette_valid, palette_ready, palette, palette_valid_o, palette_ready_i, palette_o);
  hw266_fifo #($bits(entry_t)) u_entry (
      clk_i, rst_ni, entry_valid, entry_ready, entry, entry_valid_o, entry_ready_i, entry_o);
  hw266_fifo #($bits(run_t)) u_run (
      clk_i, rst_ni, run_valid, run_ready, run, run_valid_o, run_ready_i, run_o);
  hw266_fifo #($bits(escape_t)) u_escape (
      clk_i, rst_ni, escape_valid, escape_ready, escape, escape_valid_o, escape_ready_i, escape_o);
  hw266_fifo #($bits(vpdu_t)) u_vpdu (
      clk_i, rst_ni, vpdu_valid, vpdu_ready, vpdu, vpdu_valid_o, vpdu_ready_i, vpdu_o);
  hw266_fifo #($bits(sao_t)) u_sao (
      clk_i, rst_ni, sao_valid, sao_ready, sao, sao_valid_o, sao_ready_i, sao_o);
  hw266_fifo #($bits(alf_t)) u_alf (
      clk_i, rst_ni, alf_valid, alf_ready, alf, alf_valid_o, alf_ready_i, alf_o);
  hw266_fifo #($bits(block_t)) u_block (
      clk_i, rst_ni, block_valid, block_ready, block, block_valid_o, block_ready_i, block_o);
  hw266_fifo #($bits(status_t)) u_status (
      clk_i, rst_ni, status_valid, status_ready, status, status_valid_o, status_ready_i, status_o);

  slice_t slice;
  place_t place;
  ask_t slice_ask, ctu_ask;
  answer_t answer;
  damage_t damage;
  fault_e fault;
  palette_op_e predictor_op;
  motion_cmd_t slice_motion, unit_motion;
  parsed_t parsed;
  level_t level;
  logic [6:0] chroma_qp_index;
  logic [2:0] runs, done;
  logic has_no_split, is_out_of_range, begins_substream, begins_row, steps_predictor, ends_ctu, has_neighbours;
  logic slice_motion_valid, unit_motion_valid, parsed_valid, parsed_ready, has_written, has_room, has_no_levels;
  logic has_no_split_q, is_out_of_range_q;

  assign motion_valid = slice_motion_valid || unit_motion_valid;
  assign motion.cmd = runs[2] ? unit_motion : slice_motion;

  always_ff @(posedge clk_i) {has_no_split_q, is_out_of_range_q} <= {has_no_split, is_out_of_range};

  // Running out of data is the cause of whatever else goes wrong with it.
  always_comb begin
    if (damage.truncated) fault = FaultTruncated;
    else if (damage.bad_start) fault = FaultBadStart;
    else if (damage.bad_end) fault = FaultBadEnd;
    else fault = has_no_split_q ? FaultNoSplit : is_out_of_range_q ? FaultOutOfRange : FaultNone;
  end

  hw266_parse_reader u_reader (
      .clk_i,
      .rst_ni,
      .data_valid_i (data_valid),
      .data_ready_o (data_ready),
      .data_i       (data),
      .init_type_i  (slice.init_type),
      .qp_i         (slice.qp),
      .ask_i        (slice_ask | ctu_ask),
      .answer_o     (answer),
      .damage_o     (damage),
      .trace_valid_o(trace_valid),
      .trace_ready_i(trace_ready),
      .trace_o      (trace)
  );

  hw266_parse_slice_data u_slice_data (
      .clk_i,
      .rst_ni,
      .slice_valid_i,
      .slice_ready_o,
      .slice_i,
      .slice_o           (slice),
      .chroma_qp_valid_i,
      .chroma_qp_ready_o,
      .chroma_qp_index_o (chroma_qp_index),
      .tile_valid_i,
      .tile_ready_o,
      .tile_i,
      .ask_o             (slice_ask),
      .answer_i          (answer),
      .fault_i           (fault),
      .begins_substream_o(begins_substream),
      .begins_row_o      (begins_row),
      .steps_predictor_o (steps_predictor),
      .predictor_ready_i (palette_ready),
      .predictor_op_o    (predictor_op),
      .may_begin_i       (motion_ready && ctu_ready && parsed_ready),
      .motion_valid_o    (slice_motion_valid),
      .motion_o          (slice_motion),
      .begins_ctu_o      (ctu_valid),
      .ctu_o             (ctu),
      .place_o           (place),
      .runs_o            (runs),
      .done_i            (done),
      .has_neighbours_i  (has_neighbours),
      .ends_ctu_o        (ends_ctu),
      .has_written_i     (has_written),
      .has_given_all_i   (parsed_ready && has_no_levels),
      .status_valid_o    (status_valid),
      .status_ready_i    (status_ready),
      .status_o          (status)
  );

  hw266_parse_ctu #(
      .MaxWidth(MaxWidth)
  ) u_coding_tree_unit (
      .clk_i,
      .rst_ni,
      .slice_i           (slice),
      .ctu_i             (place),
      .runs_i            (runs),
      .done_o            (done),
      .ask_o             (ctu_ask),
      .answer_i          (answer),
      .has_no_split_o    (has_no_split),
      .is_out_of_range_o (is_out_of_range),
      .loads_chroma_qp_i (chroma_qp_valid_i && chroma_qp_ready_o),
      .chroma_qp_index_i (chroma_qp_index),
      .chroma_qp_i,
      .begins_substream_i(begins_substream),
      .begins_row_i      (begins_row),
      .steps_predictor_i (steps_predictor),
      .predictor_op_i    (predictor_op),
      .begins_ctu_i      (ctu_valid),
      .ends_ctu_i        (ends_ctu),
      .has_neighbours_o  (has_neighbours),
      .has_written_o     (has_written),
      .sao_valid_o       (sao_valid),
      .sao_ready_i       (sao_ready),
      .sao_o             (sao),
      .alf_valid_o       (alf_valid),
      .alf_ready_i       (alf_ready),
      .alf_o             (alf),
      .motion_valid_o    (unit_motion_valid),
      .mvd_valid_o       (mvd_valid),
      .motion_ready_i    (motion_ready && mvd_ready),
      .motion_o          (unit_motion),
      .mvd_o             (mvd),
      .palette_valid_o   (palette_valid),
      .palette_ready_i   (palette_ready),
      .palette_o         (palette.cmd),
      .entry_valid_o     (entry_valid),
      .entry_ready_i     (entry_ready),
      .entry_o           (entry),
      .run_valid_o       (run_valid),
      .run_ready_i       (run_ready),
      .run_o             (run),
      .escape_valid_o    (escape_valid),
      .escape_ready_i    (escape_ready),
      .escape_o          (escape),
      .parsed_valid_o    (parsed_valid),
      .parsed_ready_i    (parsed_ready),
      .parsed_o          (parsed),
      .has_room_i        (has_room),
      .level_o           (level)
  );

  hw266_parse_levels u_level_buffers (
      .clk_i,
      .rst_ni,
      .has_room_o(has_room),
      .level_i   (level),
      .is_empty_o(has_no_levels),
      .valid_o   (levels_valid),
      .ready_i   (levels_ready),
      .levels_o  (levels)
  );

  hw266_parse_blocks u_blocks (
      .clk_i,
      .rst_ni,
      .slice_i         (slice),
      .in_valid_i      (parsed_valid || ctu_valid),
      .in_ready_o      (parsed_ready),
      .in_i            (parsed),
      .ready_i         (recon_ready && residual_ready && vpdu_ready && block_ready),
      .recon_valid_o   (recon_valid),
      .recon_o         (recon.cmd),
      .residual_valid_o(residual_valid),
      .residual_o      (residual.cmd),
      .vpdu_valid_o    (vpdu_valid),
      .vpdu_o          (vpdu),
      .block_valid_o   (block_valid),
      .block_o         (block)
  );

`ifndef SYNTHESIS
  hw266_handshake_check #($bits(slice_t)) u_slice_check (clk_i, rst_ni, slice_valid_i, slice_ready_o, slice_i);
  hw266_handshake_check #($bits(chroma_qp_t)) u_chroma_qp_check (
      clk_i, rst_ni, chroma_qp_valid_i, chroma_qp_ready_o, chroma_qp_i);
  hw266_handshake_check #($bits(tile_t)) u_tile_check (clk_i, rst_ni, tile_valid_i, tile_ready_o, tile_i);
  hw266_handshake_check #($bits(data_t)) u_data_check (clk_i, rst_ni, data_valid_i, data_ready_o, data_i);
  hw266_handshake_check #($bits(trace_t)) u_trace_check (clk_i, rst_ni, trace_valid_o, trace_ready_i, trace_o);
  hw266_handshake_check #($bits(motion_t)) u_motion_check (clk_i, rst_ni, motion_valid_o, motion_ready_i, motion_o);
  hw266_handshake_check #($bits(mvd_t)) u_mvd_check (clk_i, rst_ni, mvd_valid_o, mvd_ready_i, mvd_o);
  hw266_handshake_check #($bits(recon_t)) u_recon_check (clk_i, rst_ni, recon_valid_o, recon_ready_i, recon_o);
  hw266_handshake_check #($bits(ctu_t)) u_ctu_check (clk_i, rst_ni, ctu_valid_o, ctu_ready_i, ctu_o);
  hw266_handshake_check #($bits(residual_t)) u_residual_check (
      clk_i, rst_ni, residual_valid_o, residual_ready_i, residual_o);
  hw266_handshake_check #($bits(levels_t)) u_levels_check (clk_i, rst_ni, levels_valid_o, levels_ready_i, levels_o);
  hw266_handshake_check #($bits(palette_t)) u_palette_check (
      clk_i, rst_ni, palette_valid_o, palette_ready_i, palette_o);
  hw266_handshake_check #($bits(entry_t)) u_entry_check (clk_i, rst_ni, entry_valid_o, entry_ready_i, entry_o);
  hw266_handshake_check #($bits(run_t)) u_run_check (clk_i, rst_ni, run_valid_o, run_ready_i, run_o);
  hw266_handshake_check #($bits(escape_t)) u_escape_check (clk_i, rst_ni, escape_valid_o, escape_ready_i, escape_o);
  hw266_handshake_check #($bits(vpdu_t)) u_vpdu_check (clk_i, rst_ni, vpdu_valid_o, vpdu_ready_i, vpdu_o);
  hw266_handshake_check #($bits(sao_t)) u_sao_check (clk_i, rst_ni, sao_valid_o, sao_ready_i, sao_o);
  hw266_handshake_check #($bits(alf_t)) u_alf_check (clk_i, rst_ni, alf_valid_o, alf_ready_i, alf_o);
  hw266_handshake_check #($bits(block_t)) u_block_check (clk_i, rst_ni, block_valid_o, block_ready_i, block_o);
  hw266_handshake_check #($bits(status_t)) u_status_check (clk_i, rst_ni, status_valid_o, status_ready_i, status_o);

  // Some versions of Verilator take `disable iff` for a synchronous use of the reset.
  /* verilator lint_off SYNCASYNCNET */
  supported :
  assert property (@(posedge clk_i) disable iff (!rst_ni)
      slice_valid_i |-> int'(slice_i.width) <= MaxWidth && int'(slice_i.bit_depth) inside {[8 : SampleBits]})
  else $error("the picture is beyond this instance's parameters");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
