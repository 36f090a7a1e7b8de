// Reference sample substitution and filtering. It writes both edges of a block side by side into one page of the
// reference lines, while the block before is predicted from the other page, and then offers the block.
module hw266_intra_load
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic   next_valid_i,
    output logic   next_ready_o,
    input  block_t next_i,
    input  edges_t next_edges_i,

    // Of each pair, 0 is the top edge and 1 the left edge.
    input  logic [1:0]                edge_valid_i,
    output logic [1:0]                edge_ready_o,
    input  logic [1:0][3:0][Bits-1:0] edge_i,

    input  logic                 may_write_i,
    output logic                 write_o,
    output logic                 page_o,
    output word_t                write_word_o,
    output logic [3:0][Bits-1:0] main_word_o,
    output logic [3:0][Bits-1:0] side_word_o,

    // A block is taken only when the one before has finished with its page.
    output logic                      block_valid_o,
    input  logic                      block_ready_i,
    output block_t                    block_o,
    output logic [Bits-1:0]           corner_o,
    output logic [Bits-1:0]           main_last_o,
    output logic [Bits-1:0]           side_last_o,
    output logic [1:0][3:0][Bits+3:0] quarters_o
);
  typedef enum logic [1:0] {
    Idle,
    Loading,
    Loaded
  } state_e;

  state_e state_q;
  logic smooth_q;
  logic [5:0] word_q;

  logic [1:0] available, needs_beat, complete;
  logic start, has_corner, hands_over;

  assign available = {next_edges_i.counts[1] != '0, next_edges_i.counts[0] != '0};
  assign has_corner = &available;
  assign write_o = state_q == Loading && may_write_i && &(edge_valid_i | ~needs_beat);
  assign block_valid_o = state_q == Loaded || (state_q == Loading && may_write_i && &complete);
  assign hands_over = block_valid_o && block_ready_i;
  assign start = next_valid_i && state_q == Idle && &(edge_valid_i | ~available);
  assign next_ready_o = start;
  assign edge_ready_o = {2{start && has_corner}} | ({2{write_o}} & needs_beat);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Idle;
      page_o  <= 1'b0;
    end else begin
      if (start) state_q <= Loading;
      else if (hands_over) state_q <= Idle;
      else if (block_valid_o) state_q <= Loaded;
      if (hands_over) page_o <= !page_o;
    end
  end

  // Without a corner, the first sample of the edge that is available stands in for it and for the other edge.
  logic [Bits-1:0] stand_in;

  always_comb begin
    if (available[0]) stand_in = edge_i[0][0];
    else if (available[1]) stand_in = edge_i[1][0];
    else stand_in = Bits'(1) << (next_i.bit_depth - 5'd1);
  end

  always_ff @(posedge clk_i) begin
    if (start) begin
      block_o  <= next_i;
      smooth_q <= next_edges_i.smooth;
      word_q   <= '0;
      corner_o <= has_corner ? edge_i[0][3] : stand_in;
    end else if (write_o) begin
      word_q <= word_q + 1'b1;
    end
  end

  logic [1:0][Bits-1:0] first, last;
  logic [1:0][3:0][Bits-1:0] words;

  for (genvar i = 0; i < 2; i++) begin : gen_edge
    hw266_intra_edge #(
        .Bits(Bits)
    ) u_edge (
        .clk_i,
        .start_i      (start),
        .start_count_i(next_edges_i.counts[i]),
        .corner_word_i(has_corner ? edge_i[i] : {4{stand_in}}),
        .log2_side_i  (i == 0 ? block_o.log2_width : block_o.log2_height),
        .smooth_i     (smooth_q),
        .step_i       (write_o),
        .word_i       (word_q),
        .beat_i       (edge_i[i]),
        .needs_beat_o (needs_beat[i]),
        .complete_o   (complete[i]),
        .first_o      (first[i]),
        .other_first_i(first[1-i]),
        .word_o       (words[i]),
        .last_o       (last[i]),
        .quarters_o   (quarters_o[i])
    );
  end

  assign write_word_o = word_t'(word_q) - word_t'(1);
  assign main_word_o  = words[block_o.horizontal];
  assign side_word_o  = words[!block_o.horizontal];
  assign main_last_o  = last[block_o.horizontal];
  assign side_last_o  = last[!block_o.horizontal];

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> page_o == '0)
  else $error("the second page is in use after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
