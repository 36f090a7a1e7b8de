// The collocated motion of a CTU and of one more column, and the choice of a vector from it.
// It loads a beat a cycle. A vector comes 3 cycles after its lookup, ready to be scaled.
module hw266_motion_collocated
  import hw266_motion_core_pkg::*;
  import hw266_motion_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    /* verilator lint_off UNUSEDSIGNAL */
    input slice_t       slice_i,
    input entry_t [1:0] targets_i,           // the reference of each list to scale to
    /* verilator lint_on UNUSEDSIGNAL */
    input logic         no_backward_pred_i,

    input  logic        starts_ctu_i,
    input  logic [12:0] ctu_x_i,             // in squares of 8x8 luma samples
    input  logic [12:0] ctu_y_i,
    input  logic        collocated_valid_i,
    output logic        collocated_ready_o,  // until all is loaded
    input  collocated_t collocated_i,

    input  logic             advance_i,
    input  lookup_t          lookup_i,
    input  logic [1:0][14:0] displacement_i,  // of subblocks, in luma samples
    output logic             found_o,
    output scaling_t         scaling_o
);
  localparam int unsigned Columns = 17, Rows = 16;

  // The part of the CTU that lies in the picture.
  logic [4:0] side, last_column_q, column_q;
  logic [3:0] last_row_q, row_q;
  logic [12:0] columns_left, rows_left;
  logic takes;

  assign side = 5'(cells_in(slice_i.ctb_log2_size) >> 1);
  assign columns_left = slice_i.right[15:3] - ctu_x_i;
  assign rows_left = slice_i.bottom[15:3] - ctu_y_i;
  assign takes = collocated_valid_i && collocated_ready_o;

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) collocated_ready_o <= 1'b0;
    else if (starts_ctu_i) collocated_ready_o <= slice_i.temporal_mvp;
    else if (takes && column_q == last_column_q && row_q == last_row_q) collocated_ready_o <= 1'b0;
  end

  always_ff @(posedge clk_i) begin
    if (starts_ctu_i) begin
      last_column_q <= columns_left > 13'(side) ? side : 5'(columns_left) - 1'b1;
      last_row_q <= (rows_left > 13'(side) ? 4'(side) : 4'(rows_left)) - 1'b1;
      column_q <= '0;
      row_q <= '0;
    end else if (takes) begin
      column_q <= column_q == last_column_q ? '0 : column_q + 1'b1;
      if (column_q == last_column_q) row_q <= row_q + 1'b1;
    end
  end

  function automatic logic [12:0] displaced(logic [5:0] cells, logic [14:0] displacement);
    return 13'((16'({cells, 2'd0}) + 16'($signed(displacement))) >> 3);
  endfunction

  function automatic logic [MvBits:0] decompressed(logic [5:0] mantissa, logic [3:0] exponent);
    logic signed [6:0] significand = {mantissa[5], mantissa[5] ^ (exponent != '0), mantissa[4:0]};
    return (MvBits + 1)'(significand) << (exponent == '0 ? 4'd0 : exponent - 1'b1);
  endfunction

  logic [12:0] x_q, y_q;  // signed
  logic [1:0] subblock_q, list_q;  // by stage
  logic [1:0][5:0] mantissa_q;
  logic [1:0][3:0] exponent_q;
  logic [7:0] tb_q, td_q;
  logic [4:0] column;
  logic [3:0] row;
  logic is_beyond_right, is_below, is_usable_q, is_long_term_q, preferred, may_take_other, chosen;
  /* verilator lint_off UNUSEDSIGNAL */
  collocated_t kept;
  /* verilator lint_on UNUSEDSIGNAL */

  assign is_beyond_right = x_q > 13'(last_column_q);
  assign is_below = y_q > 13'(last_row_q);
  assign column = x_q[12] ? '0 : is_beyond_right ? last_column_q : 5'(x_q);
  assign row = y_q[12] ? '0 : is_below ? last_row_q : 4'(y_q);

  hw266_ram #(
      .Width($bits(collocated_t)),
      .Depth(Columns * Rows)
  ) u_squares (
      .clk_i,
      .write_i     (takes),
      .write_addr_i({column_q, row_q}),
      .write_data_i(collocated_i),
      .read_i      (advance_i && !collocated_ready_o),
      .read_addr_i ({column, row}),
      .read_data_o (kept)
  );

  assign preferred = subblock_q[1] || no_backward_pred_i ? list_q[1] : !slice_i.collocated_list;
  assign may_take_other = !subblock_q[1] || no_backward_pred_i;
  assign chosen = preferred ^ (may_take_other && !kept.used[preferred]);

  always_ff @(posedge clk_i) begin
    if (advance_i) begin
      x_q <= displaced(lookup_i.x, lookup_i.subblock ? displacement_i[0] : '0);
      y_q <= displaced(lookup_i.y, lookup_i.subblock ? displacement_i[1] : '0);
      subblock_q <= {subblock_q[0], lookup_i.subblock};
      list_q <= {list_q[0], lookup_i.ref_list};

      is_usable_q <= slice_i.temporal_mvp && slice_i.active[list_q[0]] != '0 &&
          (subblock_q[0] || !(is_beyond_right || is_below));

      found_o <= is_usable_q && kept.used[chosen] && kept.long_term[chosen] == targets_i[list_q[1]].long_term;
      is_long_term_q <= targets_i[list_q[1]].long_term;
      tb_q <= targets_i[list_q[1]].distance;
      td_q <= kept.distance[chosen];
      mantissa_q <= {kept.mantissa_y[chosen], kept.mantissa_x[chosen]};
      exponent_q <= {kept.exponent_y[chosen], kept.exponent_x[chosen]};
    end
  end

  assign scaling_o = '{
          unscaled: is_long_term_q,
          tb: tb_q,
          td: td_q,
          mv: {decompressed(mantissa_q[1], exponent_q[1]), decompressed(mantissa_q[0], exponent_q[0])}
      };

`ifndef SYNTHESIS
  hw266_reset_check u_reset_check (clk_i, rst_ni, collocated_ready_o);
`endif
endmodule
