// One direction of the separable transform, with the RAM before it.
//
// It goes through a block line by line, and through a line in groups of 4 outputs. A group takes one step for each 8
// coefficients that can be other than zero: at most 2 for the DST-7 and DCT-8, and 4 for the DCT-2, whose symmetry
// gives a second group for the same steps. So 2 outputs a cycle is the least, and 4 the most.
module hw266_residual_pass
  import hw266_residual_pipe_pkg::*;
#(
    parameter bit Vertical = 1'b1,  // else lines are rows, and `part_i` has x and y exchanged
    parameter int unsigned ResultBits = CoefficientBits,
    parameter int unsigned Lines = 64,
    parameter int unsigned QueuedBlocks = 8
) (
    input logic clk_i,
    input logic rst_ni,

    input  logic  part_valid_i,
    output logic  part_ready_o,
    input  part_t part_i,

    output logic                               result_valid_o,
    input  logic                               result_ready_i,
    output logic   [Lanes-1:0][ResultBits-1:0] result_o,
    output place_t                             place_o
);
  localparam logic [2:0] Log2LeastMirrored = 3'd4;

  block_t block;
  logic block_valid, advance, steps;
  logic [5:0] line_q, last_line;
  logic [2:0] group_q;
  logic [1:0] step_q, read_step;

  basis_e basis;
  logic [2:0] log2_size;
  logic [4:0] last_tap;
  logic mirrored, ends_group, ends_line, in_last_line;

  assign basis = Vertical ? block.vertical : block.horizontal;
  assign log2_size = Vertical ? block.log2_height : block.log2_width;
  assign last_tap = Vertical ? block.last_row : block.last_column;
  assign mirrored = basis == Dct2 && log2_size >= Log2LeastMirrored;
  // The identity needs only the step that holds the group itself.
  assign read_step = basis == Identity ? group_q[2:1] : step_q;
  assign ends_group = basis == Identity || step_q == last_tap[4:3];
  assign ends_line = ends_group && 4'(group_q) == last_group_of(log2_size) >> mirrored;
  assign in_last_line = line_q == last_line;
  assign steps = block_valid && advance;

  operands_t taps;
  weights_t  weights;

  hw266_residual_transposer #(
      .Lines(Lines),
      .QueuedBlocks(QueuedBlocks)
  ) u_transposer (
      .clk_i,
      .rst_ni,
      .part_valid_i,
      .part_ready_o,
      .part_i,
      .part_last_line_i(Vertical ? 6'(part_i.block.last_column) : ~(6'h3f << part_i.block.log2_height)),
      .block_valid_o   (block_valid),
      .block_ready_i   (advance && ends_line && in_last_line),
      .block_o         (block),
      .last_line_o     (last_line),
      .read_i          (steps),
      .line_i          (line_q),
      .step_i          (read_step),
      .taps_o          (taps)
  );

  hw266_residual_basis_rom u_rom (
      .clk_i,
      .read_i     (steps),
      .basis_i    (basis),
      .log2_size_i(log2_size),
      .group_i    (group_q),
      .step_i     (step_q),
      .weights_o  (weights)
  );

  // One step, beside the words that the RAM and the ROM give for it.
  logic step_valid_q, first_q, last_q, mirrored_q;
  logic [3:0] shift_q;
  logic [Taps-1:0] in_corner_q;
  place_t place_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      step_valid_q <= 1'b0;
      {line_q, group_q, step_q} <= '0;
    end else begin
      if (advance) step_valid_q <= block_valid;
      if (steps) step_q <= ends_group ? '0 : step_q + 1'b1;
      if (steps && ends_group) group_q <= ends_line ? '0 : group_q + 1'b1;
      if (steps && ends_line) line_q <= in_last_line ? '0 : line_q + 1'b1;
    end
  end

  always_ff @(posedge clk_i) begin
    if (steps) begin
      {first_q, last_q, mirrored_q} <= {step_q == '0, ends_group, mirrored};
      shift_q <= !Vertical ? block.final_shift : basis == Identity ? IdentityShift : InnerShift;
      place_q <= '{block: block, line: line_q, group: 4'(group_q), ends_line: ends_line, in_last_line: in_last_line};
      for (int tap = 0; tap < Taps; tap++) in_corner_q[tap] <= {read_step, 3'(tap)} <= last_tap;
    end
  end

  // Outside the corner the RAM holds what earlier blocks left there.
  operands_t operands;

  for (genvar tap = 0; tap < Taps; tap++) begin : gen_tap
    assign operands[tap] = in_corner_q[tap] ? taps[tap] : '0;
  end

  logic is_mirror, mirror_follows;
  place_t place;

  hw266_residual_dot #(
      .ResultBits(ResultBits),
      .Saturates(Vertical),
      .TagBits($bits(place_t))
  ) u_dot (
      .clk_i,
      .rst_ni,
      .step_valid_i    (step_valid_q),
      .step_ready_o    (advance),
      .operands_i      (operands),
      .weights_i       (weights),
      .first_i         (first_q),
      .last_i          (last_q),
      .mirrored_i      (mirrored_q),
      .shift_i         (shift_q),
      .tag_i           (place_q),
      .result_valid_o,
      .result_ready_i,
      .result_o,
      .is_mirror_o     (is_mirror),
      .mirror_follows_o(mirror_follows),
      .tag_o           (place)
  );

  always_comb begin
    place_o = place;
    if (is_mirror) place_o.group ^= last_group_of(Vertical ? place.block.log2_height : place.block.log2_width);
    if (mirror_follows) place_o.ends_line = 1'b0;
  end

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> step_valid_q == '0)
  else $error("a step is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
