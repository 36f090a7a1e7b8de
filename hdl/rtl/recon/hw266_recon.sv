// The reconstruction loop: from parsed blocks, levels, palette syntax and inter samples to the picture before loop
// filtering, VPDU by VPDU.
//
//   cmd, ctu -> phases -> plan -> walk -> fetch -> intra --+
//   inter ------------------------------> lmcs --> ciip ---+-> adder -+-> rec
//                                                  ibc ----+     ^    +-> store -> fetch
//   residual, levels, factors -> residual -----------------------+    +-> ibc
//   palette, entry, run, escape -> palette ----------------------+
//
// `plan`, `residual` and `palette` run ahead as far as their queues allow. No output depends combinationally on an input.
module hw266_recon
  import hw266_recon_pkg::*;
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,    // 8 to 16: the width of the datapath and the RAMs
    parameter int unsigned MaxWidth = 8192,     // a power of two from 128 to 32768: the luma samples in a line buffer
    parameter int unsigned QueuedSteps = 4,     // a power of two from 2 to 16: the steps before `walk`, and the adder
    parameter int unsigned QueuedBlocks = 8,    // a power of two from 4 to 32: the blocks before each transform pass
    parameter int unsigned ResidualBeats = 64,  // a power of two from 32 to 2048: the finished residuals that can wait
    parameter int unsigned EarlyEdges = 1,      // 1: edges are read while the block before is written; 0: after it
    parameter int unsigned MaxChromaFormatIdc = 3  // 0 to 3: the largest chroma planes that the RAMs hold
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic cmd_valid_i,
    output logic cmd_ready_o,
    input  cmd_t cmd_i,

    input  logic ctu_valid_i,
    output logic ctu_ready_o,
    input  ctu_t ctu_i,

    input  logic lmcs_valid_i,
    output logic lmcs_ready_o,
    input  lmcs_t lmcs_i,

    input  logic inter_valid_i,
    output logic inter_ready_o,
    input  inter_t inter_i,

    input  logic residual_valid_i,
    output logic residual_ready_o,
    input  residual_t residual_i,

    input  logic levels_valid_i,
    output logic levels_ready_o,
    input  levels_t levels_i,

    input  logic factors_valid_i,
    output logic factors_ready_o,
    input  factors_t factors_i,

    input  logic palette_valid_i,
    output logic palette_ready_o,
    input  palette_t palette_i,

    input  logic entry_valid_i,
    output logic entry_ready_o,
    input  entry_t entry_i,

    input  logic run_valid_i,
    output logic run_ready_o,
    input  run_t run_i,

    input  logic escape_valid_i,
    output logic escape_ready_o,
    input  escape_t escape_i,

    output logic rec_valid_o,
    input  logic rec_ready_i,
    output rec_t rec_o
);
  localparam int unsigned AdderStages = 3;

  function automatic bit is_power_of_two(int unsigned value, int unsigned least, int unsigned greatest);
    return value >= least && value <= greatest && (value & (value - 1)) == 0;
  endfunction

  if (!is_power_of_two(MaxWidth, 128, 32768)) begin : gen_bad_width
    $error("MaxWidth must be a power of two from 128 to 32768");
  end
  if (!is_power_of_two(QueuedSteps, 2, 16)) begin : gen_bad_steps
    $error("QueuedSteps must be a power of two from 2 to 16");
  end
  if (!is_power_of_two(QueuedBlocks, 4, 32)) begin : gen_bad_blocks
    $error("QueuedBlocks must be a power of two from 4 to 32");
  end
  if (!is_power_of_two(ResidualBeats, 32, 2048)) begin : gen_bad_beats
    $error("ResidualBeats must be a power of two from 32 to 2048");
  end
  if (EarlyEdges > 1) begin : gen_bad_edges
    $error("EarlyEdges must be 0 or 1");
  end

  logic cmd_valid, cmd_ready, ctu_valid, ctu_ready, inter_valid, inter_ready;
  cmd_t cmd;
  ctu_t ctu, current;
  samples_t inter, mapped;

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

  hw266_fifo #(
      .Width($bits(ctu_t))
  ) u_ctu (
      .clk_i,
      .rst_ni,
      .in_valid_i (ctu_valid_i),
      .in_ready_o (ctu_ready_o),
      .in_i       (ctu_i),
      .out_valid_o(ctu_valid),
      .out_ready_i(ctu_ready),
      .out_o      (ctu)
  );

  hw266_fifo #(
      .Width($bits(inter_t))
  ) u_inter (
      .clk_i,
      .rst_ni,
      .in_valid_i (inter_valid_i),
      .in_ready_o (inter_ready_o),
      .in_i       (inter_i),
      .out_valid_o(inter_valid),
      .out_ready_i(inter_ready),
      .out_o      (inter)
  );

  logic drained, enters, lmcs_load, lmcs_loaded, work_valid, work_ready;
  logic planned_valid, planned_ready, waiting_valid, waiting_ready;
  logic intra_cmd_valid, intra_cmd_ready, ciip_cmd_valid, ciip_cmd_ready, ibc_cmd_valid, ibc_cmd_ready;
  work_t work;
  step_t planned, waiting;
  hw266_intra_pkg::cmd_t intra_cmd;
  hw266_ciip_pkg::cmd_t ciip_cmd;
  hw266_ibc_pkg::cmd_t ibc_cmd;

  hw266_recon_phases u_phases (
      .clk_i,
      .rst_ni,
      .cmd_valid_i  (cmd_valid),
      .cmd_ready_o  (cmd_ready),
      .cmd_i        (cmd),
      .ctu_valid_i  (ctu_valid),
      .ctu_ready_o  (ctu_ready),
      .ctu_i        (ctu),
      .drained_i    (drained && !waiting_valid),
      .enters_o     (enters),
      .current_o    (current),
      .lmcs_load_o  (lmcs_load),
      .lmcs_loaded_i(lmcs_loaded),
      .work_valid_o (work_valid),
      .work_ready_i (work_ready),
      .work_o       (work)
  );

  hw266_recon_plan u_plan (
      .clk_i,
      .ctu_i        (current),
      .enters_i     (enters),
      .work_valid_i (work_valid),
      .work_ready_o (work_ready),
      .work_i       (work),
      .step_valid_o (planned_valid),
      .step_ready_i (planned_ready),
      .step_o       (planned),
      .intra_valid_o(intra_cmd_valid),
      .intra_ready_i(intra_cmd_ready),
      .intra_o      (intra_cmd),
      .ciip_valid_o (ciip_cmd_valid),
      .ciip_ready_i (ciip_cmd_ready),
      .ciip_o       (ciip_cmd),
      .ibc_valid_o  (ibc_cmd_valid),
      .ibc_ready_i  (ibc_cmd_ready),
      .ibc_o        (ibc_cmd)
  );

  hw266_fifo #(
      .Width($bits(step_t)),
      .Depth(QueuedSteps)
  ) u_planned (
      .clk_i,
      .rst_ni,
      .in_valid_i (planned_valid),
      .in_ready_o (planned_ready),
      .in_i       (planned),
      .out_valid_o(waiting_valid),
      .out_ready_i(waiting_ready),
      .out_o      (waiting)
  );

  logic access_valid, access_ready;
  access_t access;

  hw266_recon_walk #(
      .EarlyEdges(EarlyEdges != 0)
  ) u_walk (
      .clk_i,
      .rst_ni,
      .ctu_i         (current),
      .step_valid_i  (waiting_valid),
      .step_ready_o  (waiting_ready),
      .step_i        (waiting),
      .access_valid_o(access_valid),
      .access_ready_i(access_ready),
      .access_o      (access)
  );

  logic begun_valid, begun_ready, step_valid, step_ready, tile_valid, tile_ready, stored_valid, stored_ready, mean_valid;
  logic [1:0] read, edges_valid, edges_ready;
  logic [2:0] written;
  logic [15:0] mean, chroma_scale;
  step_t step;
  logic [3:0] write_lanes;
  place_t write_place;
  samples_t [1:0] read_samples, read_upper, edges;
  samples_t stored;
  hw266_intra_pkg::luma_t tile;

  hw266_recon_fetch #(
      .MaxUnwritten(QueuedSteps + AdderStages)
  ) u_fetch (
      .clk_i,
      .rst_ni,
      .ctu_i         (current),
      .access_valid_i(access_valid),
      .access_ready_o(access_ready),
      .access_i      (access),
      .begun_valid_o (begun_valid),
      .begun_ready_i (begun_ready),
      .drained_o     (drained),
      .writes_i      (write_lanes != '0),
      .write_place_i (write_place),
      .written_i     (written),
      .read_o        (read),
      .read_samples_i(read_samples),
      .read_upper_i  (read_upper),
      .edge_valid_o  (edges_valid),
      .edge_ready_i  (edges_ready),
      .edge_o        (edges),
      .luma_valid_o  (tile_valid),
      .luma_ready_i  (tile_ready),
      .luma_o        (tile),
      .stored_valid_o(stored_valid),
      .stored_ready_i(stored_ready),
      .stored_o      (stored),
      .mean_valid_o  (mean_valid),
      .mean_o        (mean)
  );

  hw266_fifo #(
      .Width($bits(step_t)),
      .Depth(QueuedSteps)
  ) u_begun (
      .clk_i,
      .rst_ni,
      .in_valid_i (begun_valid),
      .in_ready_o (begun_ready),
      .in_i       (access.step),
      .out_valid_o(step_valid),
      .out_ready_i(step_ready),
      .out_o      (step)
  );

  logic bin_valid;
  lmcs_t bin;

  hw266_fifo #(
      .Width($bits(lmcs_t))
  ) u_bins (
      .clk_i,
      .rst_ni,
      .in_valid_i (lmcs_valid_i),
      .in_ready_o (lmcs_ready_o),
      .in_i       (lmcs_i),
      .out_valid_o(bin_valid),
      .out_ready_i(lmcs_load),
      .out_o      (bin)
  );

  hw266_recon_lmcs #(
      .MaxBitDepth(MaxBitDepth)
  ) u_lmcs (
      .clk_i,
      .rst_ni,
      .bit_depth_i   (current.bit_depth),
      .bin_valid_i   (bin_valid && lmcs_load),
      .bin_i         (bin),
      .loaded_o      (lmcs_loaded),
      .samples_i     (inter),
      .mapped_o      (mapped),
      .mean_valid_i  (mean_valid),
      .mean_i        (mean),
      .chroma_scale_o(chroma_scale)
  );

  logic intra_valid, intra_ready, ibc_valid, ibc_ready, copy_valid, copy_ready, res_valid, res_ready;
  logic luma_valid, luma_ready, chroma_valid, chroma_ready;
  hw266_intra_pkg::pred_t intra;
  hw266_ibc_pkg::pred_t ibc;
  hw266_residual_pkg::res_t res;
  hw266_palette_pkg::luma_t luma;
  hw266_palette_pkg::chroma_t chroma;
  rec_t sum;

  hw266_intra #(
      .MaxBitDepth(MaxBitDepth)
  ) u_intra (
      .clk_i,
      .rst_ni,
      .cmd_valid_i (intra_cmd_valid),
      .cmd_ready_o (intra_cmd_ready),
      .cmd_i       (intra_cmd),
      .top_valid_i (edges_valid[0]),
      .top_ready_o (edges_ready[0]),
      .top_i       (edges[0]),
      .left_valid_i(edges_valid[1]),
      .left_ready_o(edges_ready[1]),
      .left_i      (edges[1]),
      .luma_valid_i(tile_valid),
      .luma_ready_o(tile_ready),
      .luma_i      (tile),
      .pred_valid_o(intra_valid),
      .pred_ready_i(intra_ready),
      .pred_o      (intra)
  );

  hw266_ibc #(
      .MaxBitDepth(MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_ibc (
      .clk_i,
      .rst_ni,
      .cmd_valid_i  (ibc_cmd_valid),
      .cmd_ready_o  (ibc_cmd_ready),
      .cmd_i        (ibc_cmd),
      .recon_valid_i(copy_valid),
      .recon_ready_o(copy_ready),
      .recon_i      (sum.samples),
      .pred_valid_o (ibc_valid),
      .pred_ready_i (ibc_ready),
      .pred_o       (ibc)
  );

  hw266_residual #(
      .MaxBitDepth (MaxBitDepth),
      .QueuedBlocks(QueuedBlocks),
      .OutputBeats (ResidualBeats)
  ) u_residual (
      .clk_i,
      .rst_ni,
      .cmd_valid_i(residual_valid_i),
      .cmd_ready_o(residual_ready_o),
      .cmd_i      (residual_i),
      .levels_valid_i,
      .levels_ready_o,
      .levels_i,
      .factors_valid_i,
      .factors_ready_o,
      .factors_i,
      .res_valid_o(res_valid),
      .res_ready_i(res_ready),
      .res_o      (res)
  );

  hw266_palette #(
      .MaxBitDepth(MaxBitDepth)
  ) u_palette (
      .clk_i,
      .rst_ni,
      .cmd_valid_i   (palette_valid_i),
      .cmd_ready_o   (palette_ready_o),
      .cmd_i         (palette_i),
      .entry_valid_i,
      .entry_ready_o,
      .entry_i,
      .run_valid_i,
      .run_ready_o,
      .run_i,
      .escape_valid_i,
      .escape_ready_o,
      .escape_i,
      .luma_valid_o  (luma_valid),
      .luma_ready_i  (luma_ready),
      .luma_o        (luma),
      .chroma_valid_o(chroma_valid),
      .chroma_ready_i(chroma_ready),
      .chroma_o      (chroma)
  );

  logic pred_valid, pred_ready, sum_valid, sum_ready;
  samples_t pred;

  hw266_recon_sources #(
      .MaxBitDepth(MaxBitDepth)
  ) u_sources (
      .clk_i,
      .rst_ni,
      .maps_luma_i   (current.maps_luma),
      .step_valid_i  (step_valid),
      .step_ends_i   (step_ready),
      .step_i        (step),
      .ciip_valid_i  (ciip_cmd_valid),
      .ciip_ready_o  (ciip_cmd_ready),
      .ciip_i        (ciip_cmd),
      .inter_valid_i (inter_valid),
      .inter_ready_o (inter_ready),
      .inter_i       (inter),
      .mapped_i      (mapped),
      .intra_valid_i (intra_valid),
      .intra_ready_o (intra_ready),
      .intra_i       (intra),
      .ibc_valid_i   (ibc_valid),
      .ibc_ready_o   (ibc_ready),
      .ibc_i         (ibc.samples),
      .stored_valid_i(stored_valid),
      .stored_ready_o(stored_ready),
      .stored_i      (stored),
      .pred_valid_o  (pred_valid),
      .pred_ready_i  (pred_ready),
      .pred_o        (pred)
  );

  hw266_recon_adder #(
      .MaxBitDepth(MaxBitDepth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_adder (
      .clk_i,
      .rst_ni,
      .ctu_i         (current),
      .chroma_scale_i(chroma_scale),
      .step_valid_i  (step_valid),
      .step_ready_o  (step_ready),
      .step_i        (step),
      .pred_valid_i  (pred_valid),
      .pred_ready_o  (pred_ready),
      .pred_i        (pred),
      .res_valid_i   (res_valid),
      .res_ready_o   (res_ready),
      .res_i         (res),
      .luma_valid_i  (luma_valid),
      .luma_ready_o  (luma_ready),
      .luma_i        (luma),
      .chroma_valid_i(chroma_valid),
      .chroma_ready_o(chroma_ready),
      .chroma_i      (chroma),
      .write_lanes_o (write_lanes),
      .write_place_o (write_place),
      .written_o     (written),
      .rec_valid_o   (sum_valid),
      .rec_ready_i   (sum_ready),
      .copy_valid_o  (copy_valid),
      .copy_ready_i  (copy_ready),
      .sum_o         (sum)
  );

  hw266_recon_store #(
      .MaxBitDepth(MaxBitDepth),
      .MaxWidth(MaxWidth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_store (
      .clk_i,
      .ctu_i          (current),
      .write_lanes_i  (write_lanes),
      .write_place_i  (write_place),
      .write_samples_i(sum.samples),
      .read_i         (read),
      .read_place_i   (access.places),
      .read_pairs_i   (access.pairs),
      .read_samples_o (read_samples),
      .read_upper_o   (read_upper)
  );

  hw266_fifo #(
      .Width($bits(rec_t))
  ) u_rec (
      .clk_i,
      .rst_ni,
      .in_valid_i (sum_valid),
      .in_ready_o (sum_ready),
      .in_i       (sum),
      .out_valid_o(rec_valid_o),
      .out_ready_i(rec_ready_i),
      .out_o      (rec_o)
  );

  logic unused_bits;
  assign unused_bits = ^{ibc.illegal, ibc.last, ibc.reserved};

`ifndef SYNTHESIS
  // The inner blocks check the channels that they are handed.
  hw266_handshake_check #($bits(cmd_t)) u_cmd_check (clk_i, rst_ni, cmd_valid_i, cmd_ready_o, cmd_i);
  hw266_handshake_check #($bits(ctu_t)) u_ctu_check (clk_i, rst_ni, ctu_valid_i, ctu_ready_o, ctu_i);
  hw266_handshake_check #($bits(lmcs_t)) u_lmcs_check (clk_i, rst_ni, lmcs_valid_i, lmcs_ready_o, lmcs_i);
  hw266_handshake_check #($bits(inter_t)) u_inter_check (clk_i, rst_ni, inter_valid_i, inter_ready_o, inter_i);
  hw266_handshake_check #($bits(rec_t)) u_rec_check (clk_i, rst_ni, rec_valid_o, rec_ready_i, rec_o);

  hw266_recon_checks #(
      .MaxBitDepth(MaxBitDepth),
      .MaxWidth(MaxWidth),
      .MaxChromaFormatIdc(MaxChromaFormatIdc)
  ) u_checks (
      .clk_i,
      .rst_ni,
      .current_i     (current),
      .planned_i     (cmd_ready),
      .cmd_i         (cmd),
      .stores_i      (write_lanes != '0),
      .place_i       (write_place),
      .illegal_copy_i(ibc_valid && ibc.illegal)
  );
`endif
endmodule
