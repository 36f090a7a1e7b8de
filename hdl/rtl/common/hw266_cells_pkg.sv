// What the loop filters have in common. A cell is 4x4 samples of one plane.
package hw266_cells_pkg;

  // A flag for a cell and for each of its neighbours, by row and column.
  typedef logic [2:0][2:0] around_t;

  // The place of a cell in a scan that goes down each column of an area.
  typedef struct packed {
    logic [4:0] row;
    logic completes;  // it is the bottom-right one of 3x3 cells whose middle one is to be filtered
  } place_t;

  // Whether the plane has half as many columns as luma.
  function automatic logic halves_x(logic [1:0] c_idx, logic [1:0] chroma_format_idc);
    return c_idx != 2'd0 && chroma_format_idc != 2'd3;
  endfunction

  function automatic logic halves_y(logic [1:0] c_idx, logic [1:0] chroma_format_idc);
    return c_idx != 2'd0 && chroma_format_idc == 2'd1;
  endfunction

  // The neighbours that boundaries along the sides of a cell cut off.
  function automatic around_t cut_off(logic left, logic right, logic top, logic bottom);
    return {{3{bottom}}, 3'b000, {3{top}}} | {3{right, 1'b0, left}};
  endfunction
endpackage
