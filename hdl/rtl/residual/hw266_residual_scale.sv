// The scaling process for 4 levels a cycle, and the RAM of the 28 scaling matrices.
// A matrix is written at the point where blocks read it, so loads and uses keep their order.
//
//   read matrix | pick factors | times levelScale | times level | shift | round and saturate
module hw266_residual_scale
  import hw266_residual_pkg::*;
  import hw266_residual_pipe_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic  item_valid_i,
    output logic  item_ready_o,
    input  item_t item_i,

    output logic   part_valid_o,
    input  logic   part_ready_i,
    output part_t  part_o,
    output lfnst_t lfnst_o
);
  localparam int unsigned Stages = 5;
  localparam int unsigned Matrices = 28;
  localparam logic [7:0] FlatFactor = 8'd16;
  localparam int unsigned StepBits = 8 + 7;
  localparam int unsigned ProductBits = CoefficientBits + StepBits;
  // With one bit below the point, for rounding.
  localparam int unsigned ShiftedBits = ProductBits + ScalingHeadroom + 1;

  // The row or column of the matrix that covers `position` in a side of the block.
  function automatic logic [2:0] matrix_index(logic [4:0] position, logic [4:0] matrix_id, logic [2:0] log2_side);
    return 3'((8'(position) << log2_matrix_size(matrix_id)) >> log2_side);
  endfunction

  // All stages move together.
  logic advance, loads;
  logic [Stages:1] valid_q;
  item_t items_q[1:Stages];

  assign item_ready_o = advance;
  assign loads = item_i.op == OpLoadMatrix;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else if (advance) valid_q <= {valid_q[Stages-1:1], item_valid_i && !loads};
  end

  always_ff @(posedge clk_i) begin
    if (advance) begin
      items_q[1] <= item_i;
      for (int stage = 2; stage <= Stages; stage++) items_q[stage] <= items_q[stage-1];
    end
  end

  logic [2:0] matrix_row;
  logic [7:0][7:0] row_factors;
  logic [7:0] dc_factor;
  assign matrix_row = matrix_index(item_i.part.y, item_i.scaling.matrix_id, item_i.scaling.log2_height);

  hw266_ram #(
      .Width($bits(dc_factor) + $bits(row_factors)),
      .Depth(Matrices * 8)
  ) u_matrices (
      .clk_i,
      .write_i     (advance && item_valid_i && loads),
      .write_addr_i({item_i.scaling.matrix_id, item_i.part.y[2:0]}),
      .write_data_i({item_i.scaling.matrix_dc, item_i.part.values}),
      .read_i      (advance && item_valid_i && item_i.scaling.use_matrix),
      .read_addr_i ({item_i.scaling.matrix_id, matrix_row}),
      .read_data_o ({dc_factor, row_factors})
  );

  quad_t scaled;

  for (genvar lane = 0; lane < Lanes; lane++) begin : gen_lane
    logic [2:0] column_q;
    logic is_dc_q;
    logic [7:0] factor_q;
    logic [StepBits-1:0] step_q;
    logic signed [ProductBits-1:0] product_q;
    logic signed [ShiftedBits-1:0] shifted_q;

    always_ff @(posedge clk_i) begin
      if (advance) begin
        column_q <= matrix_index({item_i.part.x[4:2], 2'(lane)}, item_i.scaling.matrix_id, item_i.scaling.log2_width);
        is_dc_q <= lane == 0 && item_i.part.x == '0 && item_i.part.y == '0;
        factor_q <= !items_q[1].scaling.use_matrix ? FlatFactor : is_dc_q ? dc_factor : row_factors[column_q];
        step_q <= StepBits'(factor_q) * StepBits'(items_q[2].scaling.level_scale);
        product_q <= ProductBits'($signed(items_q[3].part.values[lane])) * ProductBits'($signed({1'b0, step_q}));
        shifted_q <= $signed({product_q, (ScalingHeadroom + 1)'(0)}) >>> items_q[4].scaling.shift;
      end
    end

    // Saturating first keeps the adder short. The greatest value then must not round up.
    logic negative, fits, rounds_up;
    coefficient_t whole;
    assign negative = shifted_q[ShiftedBits-1];
    assign fits = shifted_q[ShiftedBits-1:CoefficientBits] == {(ShiftedBits - CoefficientBits) {negative}};
    assign whole = shifted_q[CoefficientBits:1];
    assign rounds_up = shifted_q[0] && whole != {1'b0, {(CoefficientBits - 1) {1'b1}}};
    assign scaled[lane] = fits ? whole + CoefficientBits'(rounds_up) : {negative, {(CoefficientBits - 1) {!negative}}};
  end

  part_t part;

  always_comb begin
    part = items_q[Stages].part;
    part.values = scaled;
  end

  hw266_fifo #(
      .Width($bits(lfnst_t) + $bits(part_t))
  ) u_out (
      .clk_i,
      .rst_ni,
      .in_valid_i (valid_q[Stages]),
      .in_ready_o (advance),
      .in_i       ({items_q[Stages].lfnst, part}),
      .out_valid_o(part_valid_o),
      .out_ready_i(part_ready_i),
      .out_o      ({lfnst_o, part_o})
  );
endmodule
