// Predicts the blocks whose edges are in the reference lines. All its stages move together, on `pred_ready_i`.
//
//   scan -> lines -+-> regular -+-> filter -+-> pred
//                  +-> mip -----+           |
//           tile --+-> cclm ----+           +-> back to mip
module hw266_intra_predict
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic rst_ni,

    // The edges of the next block.
    output logic                 may_write_o,
    input  logic                 write_i,
    input  logic                 page_i,
    input  word_t                write_word_i,
    input  logic [3:0][Bits-1:0] main_word_i,
    input  logic [3:0][Bits-1:0] side_word_i,

    input  logic                      block_valid_i,
    output logic                      block_ready_o,
    input  block_t                    block_i,
    input  logic [Bits-1:0]           corner_i,
    input  logic [Bits-1:0]           main_last_i,
    input  logic [Bits-1:0]           side_last_i,
    input  logic [1:0][3:0][Bits+3:0] quarters_i,

    input  logic                 tile_valid_i,
    output logic                 tile_ready_o,
    input  logic [8:0][Bits-1:0] upper_i,
    input  logic [8:0][Bits-1:0] lower_i,

    output logic                 pred_valid_o,
    input  logic                 pred_ready_i,
    output logic [3:0][Bits-1:0] pred_o,
    output logic                 last_o
);
  logic advance, start, scan_idle, cclm_done, reduced_valid;
  step_t step1, step3;

  block_t block_q;
  logic [Bits-1:0] corner_q, main_last_q, side_last_q;
  logic [1:0][3:0][Bits+3:0] quarters_q;

  // The loader turns to the other page as a block starts here, and so that block is read from `!page_i`.
  // It stays until its last operands enter the filter. Those of MIP take one stage more.
  assign advance = pred_ready_i;
  assign block_ready_o = advance && scan_idle && !(step3.op != StepNone && block_q.kind == KindMip);
  assign start = block_valid_i && block_ready_o;

  always_ff @(posedge clk_i) begin
    if (start) begin
      block_q <= block_i;
      corner_q <= corner_i;
      main_last_q <= main_last_i;
      side_last_q <= side_last_i;
      quarters_q <= quarters_i;
    end
  end

  fetch_t [3:0] fetches;

  hw266_intra_scan u_scan (
      .clk_i,
      .rst_ni,
      .advance_i       (advance),
      .start_i         (start),
      .next_i          (block_i),
      .idle_o          (scan_idle),
      .block_i         (block_q),
      .reduced_done_i  (reduced_valid && last_o),
      .cclm_done_i     (cclm_done),
      .fetches_o       (fetches),
      .step1_o         (step1),
      .step3_o         (step3)
  );

  logic [3:0][3:0][Bits-1:0] main;
  logic [3:0][Bits-1:0] side, projected_word, picks;
  logic [3:0] write_projected;
  logic projects;

  assign projects = step3.op == StepProject;
  assign may_write_o = !projects;

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    // Projection runs backward.
    assign projected_word[3-lane] = side[lane];
    assign write_projected[3-lane] = is_projected(step3.x, 2'(lane), block_q.ref_idx);
    assign picks[lane] = block_q.cclm.picks[lane].from_top ? main[lane][0] : side[lane];

    hw266_intra_lines #(
        .Bits(Bits)
    ) u_lines (
        .clk_i,
        .advance_i    (advance),
        .write_page_i (projects ? !page_i : page_i),
        .write_word_i (projects ? ~word_t'(step3.x) : write_word_i),
        .write_main_i (projects ? write_projected : {4{write_i}}),
        .main_word_i  (projects ? projected_word : main_word_i),
        .write_side_i (write_i),
        .side_word_i,
        .read_page_i  (!page_i),
        .main_stored_i(block_q.main_stored),
        .side_stored_i(block_q.side_stored),
        .main_last_i  (main_last_q),
        .side_last_i  (side_last_q),
        .fetch_i      (fetches[lane]),
        .main_o       (main[lane]),
        .side_o       (side[lane])
    );
  end

  typedef struct packed {
    sum_t                    sum;
    weights_t                weights;
    logic [3:0][3:0][Bits:0] taps;
    logic [Bits+4:0]         bias;
  } operands_t;

  operands_t regular, mip, cclm, operands;

  logic side_is_gradient;
  logic [3:0][Bits:0] pdpc_side;
  logic [3:0][Bits-1:0] pdpc_top, reduced;
  logic [3:0][2:0] side_decay;
  logic [2:0] top_decay;

  hw266_intra_regular #(
      .Bits(Bits)
  ) u_regular (
      .clk_i,
      .block_i           (block_q),
      .corner_i          (corner_q),
      .quarters_i        (quarters_q),
      .step_i            (step3),
      .main_i            (main),
      .side_i            (side),
      .sum_o             (regular.sum),
      .weights_o         (regular.weights),
      .taps_o            (regular.taps),
      .side_is_gradient_o(side_is_gradient),
      .side_o            (pdpc_side),
      .side_decay_o      (side_decay),
      .top_o             (pdpc_top),
      .top_decay_o       (top_decay)
  );

  hw266_intra_mip #(
      .Bits(Bits)
  ) u_mip (
      .clk_i,
      .rst_ni,
      .advance_i      (advance),
      .start_i        (start && block_i.kind == KindMip),
      .block_i        (block_q),
      .quarters_i     (quarters_q),
      .reduced_valid_i(reduced_valid),
      .reduced_i      (reduced),
      .step1_i        (step1),
      .step3_i        (step3),
      .top_i          (main[0]),
      .left_i         (side[1:0]),
      .sum_o          (mip.sum),
      .weights_o      (mip.weights),
      .taps_o         (mip.taps),
      .bias_o         (mip.bias[Bits-1:0])
  );

  hw266_intra_cclm #(
      .Bits(Bits)
  ) u_cclm (
      .clk_i,
      .rst_ni,
      .advance_i    (advance),
      .start_i      (start && block_i.kind == KindCclm),
      .block_i      (block_q),
      .done_o       (cclm_done),
      .tile_valid_i,
      .tile_ready_o,
      .upper_i,
      .lower_i,
      .picks_valid_i(step3.op == StepPick),
      .picks_i      (picks),
      .sum_o        (cclm.sum),
      .weights_o    (cclm.weights),
      .taps_o       (cclm.taps),
      .bias_o       (cclm.bias)
  );

  assign regular.bias = '0;
  assign mip.bias[Bits+4:Bits] = '0;

  // The kind is unknown until the first block, so the choice rests on flags that have a reset.
  always_comb begin
    if (mip.sum.valid) operands = mip;
    else if (cclm.sum.valid) operands = cclm;
    else operands = regular;
    operands.sum.valid = mip.sum.valid || cclm.sum.valid || (regular.sum.valid && block_q.kind != KindMip);
  end

  hw266_intra_filter #(
      .Bits(Bits)
  ) u_filter (
      .clk_i,
      .rst_ni,
      .advance_i         (advance),
      .sum_i             (operands.sum),
      .weights_i         (operands.weights),
      .taps_i            (operands.taps),
      .bias_i            (operands.bias),
      .bit_depth_i       (block_q.bit_depth),
      .side_is_gradient_i(side_is_gradient),
      .side_i            (pdpc_side),
      .side_decay_i      (side_decay),
      .top_i             (pdpc_top),
      .top_decay_i       (top_decay),
      .reduced_valid_o   (reduced_valid),
      .reduced_o         (reduced),
      .pred_valid_o,
      .pred_o,
      .last_o
  );
endmodule
