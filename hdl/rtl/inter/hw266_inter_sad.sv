// The 25 costs of DMVR. It takes a row of a strip of both windows a cycle, and never waits.
// A cost has the rows' samples 6 cycles after they come.
module hw266_inter_sad #(
    parameter int unsigned SampleBits = 10,
    parameter int unsigned CostBits   = 17
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [          2:0] first_shift_i,  // BitDepth - 8
    input logic [1:0][1:0][3:0] phases_i,       // by list and axis
    input logic                 is_high_i,      // the subblock has 16 rows, and not 8
    input logic                 clear_i,

    input logic                            valid_i,
    input logic [4:0]                      row_i,      // from 2 above the subblock
    input logic [1:0][8:0][SampleBits-1:0] samples_i,  // from 2 to the left of the strip

    output logic [CostBits-1:0] costs_o[5][5]  // by row and column of the offset of list 0
);
  // At 12 bits, white rounds up to 1024.
  localparam int unsigned Bits = SampleBits > 10 ? 11 : 10;

  typedef logic [Bits-1:0] sample_t;

  logic [4:1] valid_q;
  logic [4:0] row_q[4:1];
  // By list. The rows are the latest 5, the latest first.
  sample_t across_q[2][8], above_q[2][8], rows_q[2][5][8];

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) valid_q <= '0;
    else valid_q <= {valid_q[3:1], valid_i};
  end

  // A bilinear filter with a gain of 16.
  function automatic logic [15:0] between(logic [11:0] first, logic [11:0] second, logic [3:0] phase);
    logic signed [12:0] slope = 13'(second) - 13'(first);
    return {first, 4'd0} + $unsigned(16'(slope) * $signed(16'(phase)));
  endfunction

  always_ff @(posedge clk_i) begin
    row_q[1] <= row_i;
    for (int stage = 2; stage <= 4; stage++) row_q[stage] <= row_q[stage-1];
  end

  for (genvar list = 0; list < 2; list++) begin : gen_list
    for (genvar x = 0; x < 8; x++) begin : gen_column
      always_ff @(posedge clk_i) begin
        if (valid_i) begin
          logic [15:0] sum;
          sum = between(12'(samples_i[list][x]), 12'(samples_i[list][x+1]), phases_i[list][0]);
          across_q[list][x] <= sample_t'((17'(sum) + (17'd2 << first_shift_i)) >> 2 >> first_shift_i);
        end
        if (valid_q[1]) begin
          above_q[list][x] <= across_q[list][x];
          rows_q[list][0][x] <=
              sample_t'((between(12'(above_q[list][x]), 12'(across_q[list][x]), phases_i[list][1]) + 16'd8) >> 4);
          for (int age = 1; age < 5; age++) rows_q[list][age][x] <= rows_q[list][age-1][x];
        end
      end
    end
  end

  // Only every other row counts, so each new row completes pairs for 2 or 3 of the 5 vertical offsets. Each of these
  // three serves the offsets above, in the middle or below.
  for (genvar side = 0; side < 3; side++) begin : gen_side
    for (genvar x = 0; x < 5; x++) begin : gen_offset
      sample_t differences_q[4];
      logic [Bits+1:0] sum_q;

      always_ff @(posedge clk_i) begin
        if (valid_q[2]) begin
          for (int column = 0; column < 4; column++) begin
            sample_t first, second;
            first  = side != 0 ? rows_q[0][0][column+x] : row_q[2][0] ? rows_q[0][4][column+x] : rows_q[0][2][column+x];
            second = side != 2 ? rows_q[1][0][column+4-x] :
                row_q[2][0] ? rows_q[1][4][column+4-x] : rows_q[1][2][column+4-x];
            differences_q[column] <= first > second ? first - second : second - first;
          end
        end
        if (valid_q[3]) begin
          sum_q <= (Bits + 2)'(differences_q[0]) + (Bits + 2)'(differences_q[1]) + (Bits + 2)'(differences_q[2]) +
              (Bits + 2)'(differences_q[3]);
        end
      end
    end
  end

  for (genvar y = 0; y < 5; y++) begin : gen_cost_row
    localparam int Side = y < 2 ? 0 : y == 2 ? 1 : 2;
    // The first row of the window that completes a pair for this offset.
    localparam logic [4:0] FirstRow = y < 2 ? 5 - y : y + 1;

    logic [4:0] pair_row;
    logic counts;

    assign pair_row = row_q[4] - FirstRow;
    assign counts = valid_q[4] && !pair_row[0] && pair_row < (is_high_i ? 5'd16 : 5'd8);

    for (genvar x = 0; x < 5; x++) begin : gen_cost
      always_ff @(posedge clk_i) begin
        if (clear_i) costs_o[y][x] <= '0;
        else if (counts) costs_o[y][x] <= costs_o[y][x] + CostBits'(gen_side[Side].gen_offset[x].sum_q);
      end
    end
  end

`ifndef SYNTHESIS
  hw266_reset_check #(4) u_reset_check (clk_i, rst_ni, valid_q);
`endif
endmodule
