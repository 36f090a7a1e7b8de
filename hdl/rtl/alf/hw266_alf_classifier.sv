// The class of a cell of luma. It takes the 4 pairs of rows of the cell's gradients in turn, and never stalls.
module hw266_alf_classifier
  import hw266_alf_tables_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input logic                             valid_i,
    input logic [3:0][9:0][MaxBitDepth-1:0] rows_i,         // a pair, with the row above and the row below
    input logic                             counts_i,       // the pair is on the cell's side of the virtual boundary
    input logic                             first_i,
    input logic                             last_i,
    input logic                             at_boundary_i,
    input logic [4:0]                       bit_depth_i,

    // `ClassifierStages` cycles after the last pair.
    output logic       valid_o,
    output logic [4:0] class_o,
    output logic [1:0] transposition_o
);
  localparam int Horizontal = 0, Vertical = 1, Falling = 2, Rising = 3;

  typedef logic [MaxBitDepth-1:0] sample_t;
  typedef logic [MaxBitDepth:0] laplacian_t;
  typedef logic [MaxBitDepth+5:0] sum_t;  // of 32
  typedef logic [2*MaxBitDepth+11:0] product_t;
  typedef logic [MaxBitDepth+9:0] scaled_t;

  typedef struct packed {
    sum_t greater;
    sum_t lesser;
  } spread_t;

  function automatic laplacian_t laplacian(sample_t middle, sample_t one, sample_t other);
    logic [MaxBitDepth+1:0] difference = {1'b0, middle, 1'b0} - (MaxBitDepth + 2)'(one) - (MaxBitDepth + 2)'(other);
    return laplacian_t'(difference[MaxBitDepth+1] ? -difference : difference);
  endfunction

  function automatic sum_t total(laplacian_t [7:0] terms);
    return ((sum_t'(terms[0]) + sum_t'(terms[1])) + (sum_t'(terms[2]) + sum_t'(terms[3]))) +
        ((sum_t'(terms[4]) + sum_t'(terms[5])) + (sum_t'(terms[6]) + sum_t'(terms[7])));
  endfunction

  function automatic spread_t spread(sum_t one, sum_t other, logic one_is_greater);
    return one_is_greater ? {one, other} : {other, one};
  endfunction

  // A pair moves through the first 3 stages, and a cell through the others.
  logic [3:1] pair_valid_q, first_q;
  logic [2:1] counts_q;
  logic [ClassifierStages:1] cell_valid_q;
  logic at_boundary;
  logic [4:0] bit_depth;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) cell_valid_q <= '0;
    else cell_valid_q <= {cell_valid_q[ClassifierStages-1:1], valid_i && last_i};
  end

  hw266_delay #(
      .Width (6),
      .Stages(5)
  ) u_scale (
      .clk_i,
      .advance_i(1'b1),
      .in_i     ({at_boundary_i, bit_depth_i}),
      .out_o    ({at_boundary, bit_depth})
  );

  logic [3:0][9:0][MaxBitDepth-1:0] rows_q;
  laplacian_t [7:0] laplacians_q[4];
  sum_t pair_sums_q[4], sums_q[4];

  always_ff @(posedge clk_i) begin
    pair_valid_q <= {pair_valid_q[2:1], valid_i};
    counts_q <= {counts_q[1], counts_i};
    first_q <= {first_q[2:1], first_i};
    if (valid_i) rows_q <= rows_i;
    // A checkerboard: the even columns of the pair's first row, and the odd ones of its second.
    if (pair_valid_q[1]) begin
      for (int x = 0; x < 8; x++) begin
        laplacians_q[Horizontal][x] <= laplacian(rows_q[x%2+1][x+1], rows_q[x%2+1][x], rows_q[x%2+1][x+2]);
        laplacians_q[Vertical][x] <= laplacian(rows_q[x%2+1][x+1], rows_q[x%2][x+1], rows_q[x%2+2][x+1]);
        laplacians_q[Falling][x] <= laplacian(rows_q[x%2+1][x+1], rows_q[x%2][x], rows_q[x%2+2][x+2]);
        laplacians_q[Rising][x] <= laplacian(rows_q[x%2+1][x+1], rows_q[x%2][x+2], rows_q[x%2+2][x]);
      end
    end
    for (int direction = 0; direction < 4; direction++) begin
      if (pair_valid_q[2]) pair_sums_q[direction] <= counts_q[2] ? total(laplacians_q[direction]) : '0;
      if (pair_valid_q[3]) sums_q[direction] <= (first_q[3] ? '0 : sums_q[direction]) + pair_sums_q[direction];
    end
  end

  logic more_vertical, more_falling, is_diagonal_q;
  spread_t straight_q[5:6], diagonal_q[5:6], main_q;
  scaled_t activity_q, quantised;
  product_t diagonal_ratio_q, straight_ratio_q;
  logic [1:0] transposition_q[5:7], strength;
  logic [2:0] level_q[6:7];

  assign more_vertical = sums_q[Vertical] > sums_q[Horizontal];
  assign more_falling = sums_q[Falling] > sums_q[Rising];
  // Next to the virtual boundary a cell has three pairs, which count one and a half times.
  assign quantised = ((activity_q << 1) + (at_boundary ? activity_q : '0)) >> (bit_depth - 5'd1);
  assign strength = 2'(scaled_t'(main_q.greater) > scaled_t'(main_q.lesser) << 1) +
      2'(scaled_t'(main_q.greater) << 1 > (scaled_t'(main_q.lesser) << 3) + scaled_t'(main_q.lesser));

  always_ff @(posedge clk_i) begin
    straight_q[5] <= spread(sums_q[Vertical], sums_q[Horizontal], more_vertical);
    diagonal_q[5] <= spread(sums_q[Falling], sums_q[Rising], more_falling);
    transposition_q[5] <= {!more_falling, !more_vertical};
    activity_q <= scaled_t'(sums_q[Horizontal]) + scaled_t'(sums_q[Vertical]);

    {straight_q[6], diagonal_q[6], transposition_q[6]} <= {straight_q[5], diagonal_q[5], transposition_q[5]};
    diagonal_ratio_q <= product_t'(diagonal_q[5].greater) * product_t'(straight_q[5].lesser);
    straight_ratio_q <= product_t'(straight_q[5].greater) * product_t'(diagonal_q[5].lesser);
    level_q[6] <= activity_level(|(quantised >> 4) ? '1 : 4'(quantised));

    {level_q[7], transposition_q[7]} <= {level_q[6], transposition_q[6]};
    is_diagonal_q <= diagonal_ratio_q > straight_ratio_q;
    main_q <= diagonal_ratio_q > straight_ratio_q ? diagonal_q[6] : straight_q[6];

    transposition_o <= transposition_q[7];
    unique case (strength)
      2'd0: class_o <= 5'(level_q[7]);
      2'd1: class_o <= 5'(level_q[7]) + (is_diagonal_q ? 5'd5 : 5'd15);
      default: class_o <= 5'(level_q[7]) + (is_diagonal_q ? 5'd10 : 5'd20);
    endcase
  end

  assign valid_o = cell_valid_q[ClassifierStages];
endmodule
