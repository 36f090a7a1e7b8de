// Chooses the prediction of the adder's current step, and feeds the CIIP blend.
//
// Inter samples are mapped on their way into a queue. Each source has its blocks in the order of the steps, so a step
// takes exactly its own beats.
module hw266_recon_sources
  import hw266_recon_step_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic rst_ni,
    input logic maps_luma_i,

    input logic  step_valid_i,
    input logic  step_ends_i,
    input step_t step_i,

    input  logic                 ciip_valid_i,
    output logic                 ciip_ready_o,
    input  hw266_ciip_pkg::cmd_t ciip_i,

    input  logic     inter_valid_i,
    output logic     inter_ready_o,
    input  samples_t inter_i,
    input  samples_t mapped_i,

    input  logic                   intra_valid_i,
    output logic                   intra_ready_o,
    input  hw266_intra_pkg::pred_t intra_i,

    input  logic     ibc_valid_i,
    output logic     ibc_ready_o,
    input  samples_t ibc_i,

    input  logic     stored_valid_i,
    output logic     stored_ready_o,
    input  samples_t stored_i,

    output logic     pred_valid_o,
    input  logic     pred_ready_i,
    output samples_t pred_o
);
  logic is_block, blends, feeds_inter, feeds_intra, inter_fed_q, intra_fed_q;
  logic [9:0] inter_beat_q;

  assign is_block = step_valid_i && step_i.kind == StepBlock;
  assign blends = is_block && step_i.source == FromCiip;
  assign feeds_inter = is_block && step_i.source inside {FromInter, FromCiip} && !inter_fed_q;
  assign feeds_intra = blends && step_i.predicts_intra && !intra_fed_q;

  logic queue_ready, queued_valid, blend_inter_ready, blend_intra_ready, blended_valid;
  samples_t queued;
  hw266_ciip_pkg::pred_t blended;

  hw266_fifo #(
      .Width($bits(samples_t))
  ) u_inter (
      .clk_i,
      .rst_ni,
      .in_valid_i (inter_valid_i && feeds_inter),
      .in_ready_o (queue_ready),
      .in_i       (maps_luma_i && step_i.c_idx == 2'd0 ? mapped_i : inter_i),
      .out_valid_o(queued_valid),
      .out_ready_i(blends ? blend_inter_ready : pred_ready_i && step_i.source == FromInter),
      .out_o      (queued)
  );

  hw266_ciip #(
      .MaxBitDepth(MaxBitDepth)
  ) u_ciip (
      .clk_i,
      .rst_ni,
      .cmd_valid_i  (ciip_valid_i),
      .cmd_ready_o  (ciip_ready_o),
      .cmd_i        (ciip_i),
      .inter_valid_i(queued_valid && blends),
      .inter_ready_o(blend_inter_ready),
      .inter_i      (queued),
      .intra_valid_i(intra_valid_i && feeds_intra),
      .intra_ready_o(blend_intra_ready),
      .intra_i      (intra_i.samples),
      .pred_valid_o (blended_valid),
      .pred_ready_i (pred_ready_i && blends),
      .pred_o       (blended)
  );

  always_comb begin
    case (step_i.source)
      FromIntra: {pred_valid_o, pred_o} = {intra_valid_i, intra_i.samples};
      FromInter: {pred_valid_o, pred_o} = {queued_valid, queued};
      FromCiip: {pred_valid_o, pred_o} = {blended_valid, blended.samples};
      FromIbc: {pred_valid_o, pred_o} = {ibc_valid_i, ibc_i};
      default: {pred_valid_o, pred_o} = {stored_valid_i, stored_i};
    endcase
  end

  assign inter_ready_o = feeds_inter && queue_ready;
  assign intra_ready_o = feeds_intra ? blend_intra_ready : pred_ready_i && step_i.source == FromIntra;
  assign ibc_ready_o = pred_ready_i && step_i.source == FromIbc;
  assign stored_ready_o = pred_ready_i && step_i.source == FromStore;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) {inter_beat_q, inter_fed_q, intra_fed_q} <= '0;
    else if (step_ends_i) {inter_beat_q, inter_fed_q, intra_fed_q} <= '0;
    else begin
      if (inter_valid_i && inter_ready_o) begin
        inter_beat_q <= inter_beat_q + 1'b1;
        inter_fed_q  <= inter_beat_q == last_beat(step_i);
      end
      if (intra_valid_i && intra_ready_o && intra_i.last) intra_fed_q <= 1'b1;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{step_i, intra_i.reserved, blended.last, blended.reserved};

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {inter_beat_q, inter_fed_q, intra_fed_q} == '0)
  else $error("a block is partly fed after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
