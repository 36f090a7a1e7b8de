// Matrix-based prediction, as operands of the filter.
//
// First the filter multiplies the matrix by the reduced boundary, 4 columns for 4 outputs a cycle, and its results
// come back here as the reduced prediction. Then each step is interpolated along the reduced rows above and below it,
// and the filter interpolates between the two.
module hw266_intra_mip
  import hw266_intra_core_pkg::*;
#(
    parameter int unsigned Bits = 10
) (
    input logic clk_i,
    input logic rst_ni,
    input logic advance_i,

    input logic                      start_i,
    input block_t                    block_i,  // from the cycle after the start
    input logic [1:0][3:0][Bits+3:0] quarters_i,

    input logic                 reduced_valid_i,
    input logic [3:0][Bits-1:0] reduced_i,

    input step_t                step1_i,
    input step_t                step3_i,
    input logic [3:0][Bits-1:0] top_i,   // at stage 3
    input logic [1:0][Bits-1:0] left_i,  // at stage 3: left of the reduced row below (0) and above (1)

    output sum_t                    sum_o,
    output weights_t                weights_o,
    output logic [3:0][3:0][Bits:0] taps_o,
    output logic [Bits-1:0]         bias_o
);
  typedef logic [Bits-1:0] sample_t;

  function automatic sample_t mean(logic [Bits+3:0] sum, logic [2:0] log2_count);
    logic [Bits:0] halves = (Bits + 1)'({sum, 1'b0} >> log2_count);
    return halves[Bits:1] + Bits'(halves[0]);
  endfunction

  // `distance` sixteenths of the way from `near` to `far`. Four shifted terms cost less than a multiplier.
  function automatic sample_t between(sample_t near, sample_t far, logic [3:0] distance);
    logic [Bits+3:0] sum = (Bits + 4)'(near) + (Bits + 4)'(8);
    for (int i = 0; i < 4; i++) sum += {4'd0, distance[i] ? far : near} << i;
    return Bits'(sum >> 4);
  endfunction

  // The distance from `offset` to the end of its run of 2 ** log2_run samples, in sixteenths of the run.
  function automatic logic [3:0] to_run_end(logic [3:0] offset, logic [2:0] log2_run);
    return 4'({~offset, 4'd0} >> log2_run);
  endfunction

  logic smallest, largest;
  assign smallest = block_i.mip_size_id == 2'd0;
  assign largest  = block_i.mip_size_id == 2'd2;

  // pTemp. The smallest blocks have 4 values, and use only the first half.
  sample_t [1:0][3:0] means, boundary_q;

  always_comb begin
    for (int side = 0; side < 2; side++) begin
      automatic logic [2:0] log2_side = side == 0 ? block_i.log2_width : block_i.log2_height;
      for (int i = 0; i < 4; i++) means[side][i] = mean(quarters_i[side][i], log2_side - 3'd2);
      if (smallest) begin
        for (int i = 0; i < 2; i++) means[side][i] = mean(quarters_i[side][2*i] + quarters_i[side][2*i+1], 3'd1);
      end
    end
  end

  always_ff @(posedge clk_i) begin
    boundary_q <= {means[!block_i.mip_transposed], means[block_i.mip_transposed]};
    if (smallest) boundary_q[0][3:2] <= means[!block_i.mip_transposed][1:0];
  end

  // A pass is one word of the weights.
  logic multiplying_q, last_pass;
  logic [4:0] pass_q;
  sum_t product_q;
  weights_t matrix;

  assign last_pass = pass_q == (smallest ? 5'd3 : largest ? 5'd31 : 5'd7);

  hw266_intra_mip_weights u_weights (
      .clk_i,
      .read_i   (advance_i && multiplying_q),
      .size_id_i(block_i.mip_size_id),
      .mode_i   (block_i.mip_mode),
      .pass_i   (pass_q),
      .weights_o(matrix)
  );

  logic upsampled_q, upsampled_last_q;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      multiplying_q <= 1'b0;
      product_q <= '0;
      upsampled_q <= 1'b0;
    end else if (advance_i) begin
      multiplying_q <= start_i || (multiplying_q && !last_pass);
      product_q <= '{
          valid: multiplying_q,
          accumulates: !smallest && pass_q[0],
          partial: !smallest && !pass_q[0],
          rounds: 1'b1,
          shift: 5'd6,
          reduced: 1'b1,
          last: last_pass
      };
      upsampled_q <= step3_i.op == StepPredict && block_i.kind == KindMip;
    end
  end

  // predMip by row and column, already transposed.
  sample_t [7:0][7:0] reduced_q;
  logic [3:0] group_q;  // the 4 outputs of the matrix that come next
  logic [2:0] group_row;
  logic group_half;

  assign {group_row, group_half} = largest ? group_q : {group_q[2:0], 1'b0};

  always_ff @(posedge clk_i) begin
    if (start_i) begin
      pass_q  <= '0;
      group_q <= '0;
    end else if (advance_i) begin
      if (multiplying_q) pass_q <= pass_q + 1'b1;
      if (reduced_valid_i) group_q <= group_q + 1'b1;
    end
  end

  for (genvar row = 0; row < 8; row++) begin : gen_row
    for (genvar column = 0; column < 8; column++) begin : gen_column
      logic [3:0] group;
      assign group = block_i.mip_transposed ? 4'(2 * column + row / 4) : 4'(2 * row + column / 4);

      always_ff @(posedge clk_i) begin
        if (reduced_valid_i && group == {group_row, group_half}) begin
          reduced_q[row][column] <= block_i.mip_transposed ? reduced_i[row%4] : reduced_i[column%4];
        end
      end
    end
  end

  // Of each pair, 0 is the reduced row at or below the step, and 1 the one above that.
  logic [2:0] log2_run_x, log2_run_y;
  logic [1:0][2:0] row_q;
  sample_t [1:0][7:0] rows;
  logic first_row_q;
  logic [3:2] x2_q;  // at stage 2
  logic [3:0] down_q;

  assign log2_run_x = block_i.mip_log2_run_x;
  assign log2_run_y = block_i.mip_log2_run_y;
  assign rows = {reduced_q[row_q[1]], reduced_q[row_q[0]]};

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      row_q[0] <= 3'(step1_i.y >> log2_run_y);
      row_q[1] <= 3'(step1_i.y >> log2_run_y) - 3'd1;
      x2_q <= step1_i.x[3:2];
      first_row_q <= row_q[0] == '0;
      down_q <= to_run_end(step3_i.y[3:0], log2_run_y);
      upsampled_last_q <= step3_i.last;
    end
  end

  // The inputs of this pass. The first value of the boundary is taken from all, and mid-grey takes its place.
  logic [3:0][Bits:0] inputs;

  always_comb begin
    for (int i = 0; i < 4; i++) begin
      automatic sample_t value = boundary_q[product_q.accumulates][i];
      if (i == 0 && !product_q.accumulates) value = Bits'(1) << (block_i.bit_depth - 5'd1);
      inputs[i] = {1'b0, value} - {1'b0, boundary_q[0][0]};
    end
  end

  for (genvar lane = 0; lane < 4; lane++) begin : gen_lane
    logic [2:0] column, column_q, column_before_q;
    logic first_column_q;
    logic [3:0] across_q;
    sample_t [1:0] near_q, far_q, along_q;

    assign column = 3'({step1_i.x[5:2], 2'(lane)} >> log2_run_x);

    always_ff @(posedge clk_i) begin
      if (advance_i) begin
        column_q <= column;
        column_before_q <= column - 3'd1;
        first_column_q <= column_q == '0;
        across_q <= to_run_end({x2_q, 2'(lane)}, log2_run_x);
        for (int i = 0; i < 2; i++) begin
          near_q[i]  <= rows[i][column_q];
          far_q[i]   <= rows[i][column_before_q];
          along_q[i] <= between(near_q[i], first_column_q ? left_i[i] : far_q[i], across_q);
        end
        if (first_row_q) along_q[1] <= top_i[lane];
      end
    end

    assign taps_o[lane] = upsampled_q ? {inputs[3:2], 1'b0, along_q[1], 1'b0, along_q[0]} : inputs;
    assign weights_o[lane] = upsampled_q ? {16'd0, 8'(down_q), 8'd16 - 8'(down_q)} : matrix[lane];
  end

  always_comb begin
    sum_o  = product_q;
    bias_o = boundary_q[0][0];
    if (upsampled_q) begin
      sum_o = '{valid: 1'b1, rounds: 1'b1, shift: 5'd4, last: upsampled_last_q, default: 1'b0};
      bias_o = '0;
    end
  end

  logic unused_bits;
  assign unused_bits = ^{block_i, step1_i, step3_i};

`ifndef SYNTHESIS
  // A simulator without unknown values can miss these resets at the ports.
  /* verilator lint_off SYNCASYNCNET */
  starts_idle :
  assert property (@(posedge clk_i) $rose(rst_ni) |-> {multiplying_q, product_q} == '0)
  else $error("a product is under way after reset");
  /* verilator lint_on SYNCASYNCNET */
`endif
endmodule
