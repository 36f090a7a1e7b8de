// Decoder-side motion vector refinement of one subblock at a time. It has its own copy of the windows, so that it
// searches while the subblock before is interpolated. A subblock takes a cycle for each row of each strip, with 4 more
// rows, and 24 cycles beside those.
module hw266_inter_search
  import hw266_inter_core_pkg::*;
  import hw266_windows_pkg::WindowLanes;
#(
    parameter int unsigned SampleBits = 10
) (
    input logic clk_i,
    input logic rst_ni,

    input logic [2:0] first_shift_i,

    input logic       [1:0]                                  writes_i,
    input logic       [1:0][WindowLanes-1:0][SampleBits-1:0] windows_i,
    input row_count_t [1:0]                                  written_i,

    input  logic    in_valid_i,
    output logic    in_ready_o,
    input  search_t in_i,

    output logic                         out_valid_o,
    input  logic                         out_ready_i,
    output logic        [1:0][1:0][17:0] refined_o,     // by list and axis
    output refinement_t [1:0]            refinements_o
);
  localparam int unsigned RowBits = $clog2(WindowRows), CostBits = SampleBits > 10 ? 18 : 17;
  // The search reaches neither the first column of a window nor its last two.
  localparam int unsigned Columns = 21;

  typedef logic [CostBits-1:0] cost_t;

  typedef enum logic [3:0] {
    Idle,
    Read,
    Drain,
    CompareRows,
    CompareColumns,
    PickNeighbours,
    Subtract,
    Divide,
    Refine,
    Give
  } state_e;

  typedef struct packed {
    cost_t cost;
    logic is_off_centre;  // among equals the centre wins, and then the first in raster order
    logic [2:0] y, x;
  } position_t;

  state_e state_q;
  search_t search_q;
  logic [4:0] count_q, read_row_q, picked_row_q;
  logic [1:0] strip_q, read_strip_q, is_present;
  logic was_read_q, is_picked_q, ends_strip;
  logic [1:0][8:0][SampleBits-1:0] samples_q;
  logic [1:0][1:0][3:0] phases;
  cost_t costs[5][5];

  assign in_ready_o = state_q == Idle && in_valid_i && &is_present;
  assign out_valid_o = state_q == Give;
  assign ends_strip = count_q == (search_q.is_high ? 5'd19 : 5'd11);

  for (genvar list = 0; list < 2; list++) begin : gen_list
    logic [Columns-1:0][SampleBits-1:0] row;
    logic signed [$bits(row_count_t)-1:0] rows_to_spare;

    assign rows_to_spare = written_i[list] - in_i.first_rows[list] - (in_i.is_high ? 10'd23 : 10'd15);
    assign is_present[list] = rows_to_spare >= 0;
    assign phases[list] = {search_q.mv[list][1][3:0], search_q.mv[list][0][3:0]};

    hw266_ram #(
        .Width($bits(row)),
        .Depth(WindowRows)
    ) u_windows (
        .clk_i,
        .write_i     (writes_i[list]),
        .write_addr_i(RowBits'(written_i[list])),
        .write_data_i(windows_i[list][Columns:1]),
        .read_i      (state_q == Read),
        .read_addr_i (RowBits'(search_q.first_rows[list]) + RowBits'(count_q) + 1'b1),
        .read_data_o (row)
    );

    always_ff @(posedge clk_i) begin
      if (was_read_q) begin
        unique case (read_strip_q)
          2'd0: samples_q[list] <= row[8:0];
          2'd1: samples_q[list] <= row[12:4];
          2'd2: samples_q[list] <= row[16:8];
          2'd3: samples_q[list] <= row[20:12];
        endcase
      end
    end
  end

  hw266_inter_sad #(
      .SampleBits(SampleBits),
      .CostBits  (CostBits)
  ) u_sad (
      .clk_i,
      .rst_ni,
      .first_shift_i,
      .phases_i (phases),
      .is_high_i(search_q.is_high),
      .clear_i  (state_q == Idle),
      .valid_i  (is_picked_q),
      .row_i    (picked_row_q),
      .samples_i(samples_q),
      .costs_o  (costs)
  );

  // The cycles of each state.
  logic ends_state;

  always_comb begin
    unique case (state_q)
      Idle: ends_state = in_ready_o;
      Read: ends_state = ends_strip && strip_q == {search_q.is_wide, 1'b1};
      Drain: ends_state = count_q == 5'd5;
      CompareRows, CompareColumns: ends_state = count_q == 5'd4 - 5'(state_q == CompareColumns);
      Divide: ends_state = count_q == 5'd3;
      Give: ends_state = out_ready_i;
      default: ends_state = 1'b1;
    endcase
  end

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      state_q <= Idle;
      was_read_q <= 1'b0;
      is_picked_q <= 1'b0;
    end else begin
      if (ends_state) state_q <= state_q == Give ? Idle : state_e'(state_q + 1'b1);
      was_read_q  <= state_q == Read;
      is_picked_q <= was_read_q;
    end
  end

  always_ff @(posedge clk_i) begin
    count_q <= ends_state || ends_strip ? '0 : count_q + 1'b1;
    strip_q <= state_q == Read ? strip_q + 2'(ends_strip) : '0;
    read_row_q <= count_q;
    picked_row_q <= read_row_q;
    read_strip_q <= strip_q;
    if (in_ready_o) search_q <= in_i;
  end

  // The best position, and the parabolas through its neighbours.
  position_t best_q[5];  // of each column, and then the first of all
  cost_t centre_q, before_q[2], after_q[2], samples;
  logic [CostBits+1:0] remainder_q[2], divisor_q[2];
  logic [3:0] quotient_q[2];
  logic is_negative_q[2], stays_q, has_neighbours;

  assign samples = cost_t'(64) << search_q.is_wide << search_q.is_high;
  assign has_neighbours = best_q[0].x != 3'd0 && !best_q[0].x[2] && best_q[0].y != 3'd0 && !best_q[0].y[2];

  function automatic cost_t cost_at(logic [2:0] y, logic [2:0] x);
    return y == 3'd2 && x == 3'd2 ? centre_q : costs[y][x];
  endfunction

  // Where the best position is an outer one, no neighbour counts.
  function automatic logic [2:0] inner(logic [2:0] at);
    return at == 3'd1 || at == 3'd3 ? at : 3'd2;
  endfunction

  always_ff @(posedge clk_i) begin
    unique case (state_q)
      CompareRows: begin
        centre_q <= costs[2][2] - (costs[2][2] >> 2);
        for (int x = 0; x < 5; x++) begin
          position_t here;
          here =
              '{cost: cost_at(3'(count_q), 3'(x)), is_off_centre: count_q != 5'd2 || x != 2, y: 3'(count_q), x: 3'(x)};
          if (count_q == '0 || here < best_q[x]) best_q[x] <= here;
        end
      end
      CompareColumns: begin
        if (best_q[1] < best_q[0]) best_q[0] <= best_q[1];
        for (int x = 1; x < 4; x++) best_q[x] <= best_q[x+1];
      end
      PickNeighbours: begin
        stays_q <= centre_q < samples;
        before_q[0] <= cost_at(inner(best_q[0].y), inner(best_q[0].x) - 1'b1);
        after_q[0] <= cost_at(inner(best_q[0].y), inner(best_q[0].x) + 1'b1);
        before_q[1] <= cost_at(inner(best_q[0].y) - 1'b1, inner(best_q[0].x));
        after_q[1] <= cost_at(inner(best_q[0].y) + 1'b1, inner(best_q[0].x));
      end
      Subtract: begin
        for (int axis = 0; axis < 2; axis++) begin
          is_negative_q[axis] <= before_q[axis] < after_q[axis];
          remainder_q[axis] <=
              {2'b00, before_q[axis] < after_q[axis] ? after_q[axis] - before_q[axis] : before_q[axis] - after_q[axis]};
          divisor_q[axis] <=
              (CostBits + 2)'(before_q[axis]) + (CostBits + 2)'(after_q[axis]) - {1'b0, best_q[0].cost, 1'b0};
        end
      end
      Divide: begin
        for (int axis = 0; axis < 2; axis++) begin
          logic fits;
          fits = has_neighbours && divisor_q[axis] != '0 && remainder_q[axis] >= divisor_q[axis];
          remainder_q[axis] <= (fits ? remainder_q[axis] - divisor_q[axis] : remainder_q[axis]) << 1;
          quotient_q[axis]  <= {quotient_q[axis][2:0], fits};
        end
      end
      Refine: begin
        for (int axis = 0; axis < 2; axis++) begin
          logic signed [6:0] offset;
          offset = {(axis == 0 ? best_q[0].x : best_q[0].y) - 3'd2, 4'd0};
          offset += is_negative_q[axis] ? -7'(quotient_q[axis]) : 7'(quotient_q[axis]);
          if (stays_q) offset = '0;
          for (int list = 0; list < 2; list++) begin
            logic signed [18:0] moved;
            moved = 19'($signed(search_q.mv[list][axis])) + (list == 0 ? 19'(offset) : -19'(offset));
            refined_o[list][axis] <= moved[18] == moved[17] ? 18'(moved) : {moved[18], {17{moved[17]}}};
          end
        end
      end
      default: ;
    endcase
  end

  always_comb begin
    for (int list = 0; list < 2; list++) begin
      refinements_o[list].skips_bdof = best_q[0].cost < samples << 1;
      for (int axis = 0; axis < 2; axis++) begin
        refinements_o[list].offset[axis] = 7'(refined_o[list][axis]) - 7'(search_q.mv[list][axis]);
      end
    end
  end

  logic unused_bits;
  assign unused_bits = ^{windows_i, search_q.first_rows};

`ifndef SYNTHESIS
  hw266_reset_check #(6) u_reset_check (clk_i, rst_ni, {state_q, was_read_q, is_picked_q});
`endif
endmodule
