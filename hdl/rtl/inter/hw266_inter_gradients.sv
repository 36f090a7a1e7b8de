// Joins the interpolated rows of both lanes, and adds the gradients of BDOF and PROF. It takes a row of one plane a
// cycle; with gradients, a strip has a row of whole samples above and below it. A row is given 2 cycles after the one
// that completes it.
module hw266_inter_gradients
  import hw266_inter_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input  logic   shape_valid_i,
    output logic   shape_ready_o,
    input  shape_t shape_i,

    // By lane of the vectors.
    input  logic      [1:0]      filtered_valid_i,
    output logic      [1:0]      filtered_ready_o,
    input  filtered_t [1:0]      filtered_i,
    output logic      [1:0][4:0] taken_rows_o,
    input  logic      [1:0]      border_valid_i,
    output logic      [1:0]      border_ready_o,
    input  border_t   [1:0]      border_i,
    input  logic      [1:0]      right_valid_i,
    output logic      [1:0]      right_ready_o,
    input  pair_t     [1:0]      right_i,

    output logic    out_valid_o,
    input  logic    out_ready_i,  // while it is low, nothing moves
    output graded_t out_o,

    output logic  flow_valid_o,
    output flow_t flow_o
);
  // The high bits of a strip's row, with two more columns on each side.
  typedef logic [7:0][11:0] coarse_t;

  typedef struct packed {
    logic bdof, is_first_strip, is_last_strip, is_last_row, skips_bdof;
    logic [1:0] bordered;
    logic [3:0] row;
  } tag_t;

  logic [1:0] strip_q, needs_filtered, needs_right;
  logic [4:0] index_q, rows;
  logic has_border, is_inner, is_last_strip, ends_strip, takes, taken_q, skips_bdof_q;
  logic [3:0] inner_row;
  tag_t tag_q, graded_tag_q;

  assign rows = 5'd1 << shape_i.log2_size.height;
  assign has_border = shape_i.bordered != '0;
  assign ends_strip = index_q == (has_border ? rows + 1'b1 : (rows << shape_i.chroma) - 1'b1);
  assign is_inner = !has_border || (index_q != '0 && !ends_strip);
  assign inner_row = 4'(index_q) - 1'b1;
  assign is_last_strip = strip_q == last_strip(shape_i.log2_size.width);
  assign needs_filtered = is_inner ? shape_i.used : '0;
  assign needs_right = {2{shape_i.bdof && is_inner && !is_last_strip}};
  assign takes = shape_valid_i && out_ready_i &&
      (needs_filtered & ~filtered_valid_i | shape_i.bordered & ~border_valid_i | needs_right & ~right_valid_i) == '0;

  assign shape_ready_o = takes && ends_strip && is_last_strip;
  // Cb and Cr come together, and leave in turn.
  assign filtered_ready_o = takes && (!shape_i.chroma || index_q[0]) ? needs_filtered : '0;
  assign border_ready_o = takes ? shape_i.bordered : '0;
  assign right_ready_o = takes ? needs_right : '0;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      strip_q <= '0;
      index_q <= '0;
      taken_q <= 1'b0;
      out_valid_o <= 1'b0;
      taken_rows_o <= '0;
    end else begin
      if (takes) index_q <= ends_strip ? '0 : index_q + 1'b1;
      if (takes && ends_strip) strip_q <= is_last_strip ? '0 : strip_q + 1'b1;
      if (out_ready_i) begin
        taken_q <= takes && (!has_border || index_q >= 5'd2);
        out_valid_o <= taken_q;
      end
      for (int lane = 0; lane < 2; lane++) taken_rows_o[lane] <= takes && ends_strip && shape_i.used[lane] ? rows : '0;
    end
  end

  always_ff @(posedge clk_i) begin
    if (takes) begin
      skips_bdof_q <= filtered_i[0].skips_bdof;
      tag_q <= '{
          bdof: shape_i.bdof,
          is_first_strip: strip_q == '0,
          is_last_strip: is_last_strip,
          is_last_row: ends_strip,
          skips_bdof: skips_bdof_q,
          bordered: shape_i.bordered,
          row: inner_row - 1'b1
      };
    end
    if (taken_q && out_ready_i) graded_tag_q <= tag_q;
  end

  logic [1:0][5:0][11:0] flow_samples;
  logic [1:0][5:0][10:0] flow_gradients_h, flow_gradients_v;

  function automatic logic [10:0] slope(logic signed [11:0] from, logic signed [11:0] to);
    return 11'((to >>> 2) - (from >>> 2));
  endfunction

  for (genvar lane = 0; lane < 2; lane++) begin : gen_lane
    pair_t left_q[16];  // the last two columns of the strip before
    coarse_t above_q, middle_q, below_q;
    logic [3:0][15:0] middle_samples_q, below_samples_q, samples_q;
    logic [5:0][11:0] coarse_q;
    logic [5:0][10:0] gradients_h_q, gradients_v_q;

    always_ff @(posedge clk_i) begin
      if (takes) begin
        logic [3:0][15:0] samples;
        samples = shape_i.chroma && index_q[0] ? filtered_i[lane].samples[7:4] : filtered_i[lane].samples[3:0];
        below_samples_q  <= shape_i.used[lane] ? samples : '0;
        middle_samples_q <= below_samples_q;
        if (shape_i.bordered[lane]) begin
          coarse_t row;
          row = {right_i[lane], 48'd0, left_q[inner_row]};
          for (int x = 1; x < 7; x++) begin
            logic is_whole;
            is_whole = !is_inner || (x == 1 && strip_q == '0) || (x == 6 && is_last_strip);
            // Less the bias, which inverts the top bit.
            if (is_whole) row[x] = {{3{!border_i[lane][x-1][7]}}, border_i[lane][x-1][6:0], 2'b00};
            else if (x >= 2 && x <= 5) row[x] = filtered_i[lane].samples[3'(x-2)][15:4];
          end
          if (is_inner) left_q[inner_row] <= {filtered_i[lane].samples[3][15:4], filtered_i[lane].samples[2][15:4]};
          below_q  <= row;
          middle_q <= below_q;
          above_q  <= middle_q;
        end
      end
      if (taken_q && out_ready_i) begin
        samples_q <= tag_q.bordered != '0 ? middle_samples_q : below_samples_q;
        gradients_h_q <= '0;
        gradients_v_q <= '0;
        if (tag_q.bordered[lane]) begin
          for (int x = 0; x < 6; x++) begin
            coarse_q[x] <= middle_q[x+1];
            gradients_h_q[x] <= slope(middle_q[x], middle_q[x+2]);
            gradients_v_q[x] <= slope(above_q[x+1], below_q[x+1]);
          end
        end
      end
    end

    assign out_o.samples[lane] = samples_q;
    assign out_o.gradients_h[lane] = gradients_h_q[4:1];
    assign out_o.gradients_v[lane] = gradients_v_q[4:1];

    logic [2:0] left, right;
    assign left = 3'(graded_tag_q.is_first_strip);
    assign right = graded_tag_q.is_last_strip ? 3'd4 : 3'd5;
    assign flow_samples[lane] = {coarse_q[right], coarse_q[4:1], coarse_q[left]};
    assign flow_gradients_h[lane] = {gradients_h_q[right], gradients_h_q[4:1], gradients_h_q[left]};
    assign flow_gradients_v[lane] = {gradients_v_q[right], gradients_v_q[4:1], gradients_v_q[left]};

    logic unused_corners;
    assign unused_corners = ^{above_q[7], above_q[0]};
  end

  hw266_inter_flow u_flow (
      .clk_i,
      .rst_ni,
      .valid_i      (out_valid_o && out_ready_i && graded_tag_q.bdof),
      .samples_i    (flow_samples),
      .gradients_h_i(flow_gradients_h),
      .gradients_v_i(flow_gradients_v),
      .row_i        (graded_tag_q.row),
      .is_last_row_i(graded_tag_q.is_last_row),
      .skips_i      (graded_tag_q.skips_bdof),
      .valid_o      (flow_valid_o),
      .flow_o
  );

  logic unused_bits;
  assign unused_bits = ^{graded_tag_q.bordered, filtered_i[1].skips_bdof};

`ifndef SYNTHESIS
  hw266_reset_check #(19) u_reset_check (clk_i, rst_ni, {strip_q, index_q, taken_q, out_valid_o, taken_rows_o});
`endif
endmodule
