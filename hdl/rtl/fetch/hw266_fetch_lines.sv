// Names the lines of each window, one a cycle, in groups that serve the same rows.
// A window that wraps around has a group for each row of each of its two spans.
module hw266_fetch_lines
  import hw266_fetch_core_pkg::*;
(
    input logic clk_i,
    input logic rst_ni,

    input logic has_bytes_i,

    input  logic     in_valid_i,
    output logic     in_ready_o,
    input  clipped_t in_i,

    output logic    out_valid_o,
    input  logic    out_ready_i,
    output lookup_t out_o
);
  clipped_t window_q;  // its rows count down, and first_row follows them
  logic valid_q, second_span_q, advances, ends_group, is_partial, is_inside, ends_window;
  logic [1:0] column_q;
  logic [5:0] rows, rows_in_line;
  span_t span;

  function automatic logic [5:0] less(logic [5:0] count, logic [5:0] taken);
    return count == '0 ? '0 : count - taken;
  endfunction

  always_comb begin
    span = window_q.spans[second_span_q];
    is_inside = window_q.rows_above == '0 && window_q.rows_not_below != '0;
    rows_in_line = 6'd4 - 6'(window_q.first_row[1:0]);
    if (window_q.wraps) rows = 6'd1;
    else if (window_q.rows_above != '0) rows = window_q.rows_above;
    else if (is_inside) rows = window_q.rows_not_below < rows_in_line ? window_q.rows_not_below : rows_in_line;
    else rows = window_q.rows;
    ends_group  = span.first_column[1:0] + column_q == span.last_column[1:0];
    is_partial  = window_q.wraps && !second_span_q;
    ends_window = ends_group && !is_partial && rows == window_q.rows;
  end

  assign advances   = !out_valid_o || out_ready_i;
  assign in_ready_o = !valid_q || (advances && ends_window);

  always_ff @(posedge clk_i or negedge rst_ni) begin
    if (!rst_ni) begin
      valid_q <= 1'b0;
      out_valid_o <= 1'b0;
      second_span_q <= 1'b0;
      column_q <= '0;
    end else begin
      if (in_ready_o) valid_q <= in_valid_i;
      if (advances) out_valid_o <= valid_q;
      if (advances && valid_q) begin
        column_q <= ends_group ? '0 : column_q + 1'b1;
        if (ends_group) second_span_q <= is_partial;
      end
    end
  end

  always_ff @(posedge clk_i) begin
    if (in_ready_o) begin
      window_q <= in_i;
    end else if (advances && ends_group && !is_partial) begin
      window_q.rows <= window_q.rows - rows;
      window_q.rows_above <= less(window_q.rows_above, rows);
      window_q.rows_not_below <= less(window_q.rows_not_below, rows);
      // The last row of the bounds is the last of a line, and stays for those below it.
      if (is_inside) begin
        window_q.first_row <=
            rows == window_q.rows_not_below ? window_q.first_row | 15'd3 : window_q.first_row + 15'(rows);
      end
    end
    if (advances && valid_q) begin
      out_o <= '{
          ends_group: ends_group,
          group: '{
              ends_unit: window_q.ends_unit && ends_window,
              lane: window_q.lane,
              chroma: window_q.plane.number[0],
              has_bytes: has_bytes_i,
              is_partial: is_partial,
              repeats: !is_inside,
              first_row: window_q.first_row[1:0],
              rows: rows,
              run: span.run
          },
          plane: window_q.plane,
          row: window_q.first_row[14:2],
          column: span.first_column + 13'(column_q)
      };
    end
  end

  logic unused_bits;
  assign unused_bits = ^span.last_column;

`ifndef SYNTHESIS
  hw266_reset_check #(5) u_reset_check (clk_i, rst_ni, {valid_q, out_valid_o, second_span_q, column_q});
`endif
endmodule
