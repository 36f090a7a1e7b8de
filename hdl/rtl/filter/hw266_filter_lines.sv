// The line buffers: what the last rows of a VPDU keep for the VPDU below. A read takes one cycle.
//
// Between CTUs they hold 5 rows of luma and 3 of chroma: those that the next edge reads, and one more for SAO. The
// virtual boundary of ALF sees to it that nothing else is needed. Inside a CTU they hold 20 luma rows of that CTU.
module hw266_filter_lines
  import hw266_deblock_core_pkg::*;
  import hw266_filter_stage_pkg::*;
#(
    parameter int unsigned MaxBitDepth = 10,
    parameter int unsigned MaxWidth = 8192,
    parameter int unsigned ChromaColumns = 16,
    parameter int unsigned ChromaRows = 16
) (
    input logic clk_i,

    // A cell is named by its plane, its column in the picture and in the CTU, and the rows between it and the edge.
    input  logic                             read_i,
    input  beyond_e                          read_beyond_i,
    input  logic [1:0]                       read_c_idx_i,
    input  logic [13:0]                      read_column_i,
    input  logic [5:0]                       read_in_ctu_i,
    input  logic [2:0]                       read_up_i,
    output logic [3:0][3:0][MaxBitDepth-1:0] samples_o,
    output stored_data_t                     data_o,  // of the last row

    // The cells of a column come from the top down.
    input logic                             write_i,
    input beyond_e                          write_beyond_i,
    input logic [1:0]                       write_c_idx_i,
    input logic [13:0]                      write_column_i,
    input logic [5:0]                       write_in_ctu_i,
    input logic [2:0]                       write_up_i,
    input logic [3:0][3:0][MaxBitDepth-1:0] samples_i,

    input logic         write_data_i,
    input logic [1:0]   data_c_idx_i,
    input logic [13:0]  data_column_i,
    input stored_data_t data_i
);
  localparam int unsigned LumaWords = MaxWidth / 4, ChromaWords = 2 * LumaWords * ChromaColumns / 16;
  localparam int unsigned InnerColumns = 2 * ChromaColumns + ChromaColumns / 8, InnerRows = ChromaRows / 4 + 1;
  localparam int unsigned InnerCells = 34 * 5 + 2 * InnerColumns * InnerRows;

  typedef logic [3:0][MaxBitDepth-1:0] row_t;
  typedef logic [$clog2(LumaWords)-1:0] luma_address_t;
  typedef logic [$clog2(ChromaWords)-1:0] chroma_address_t;
  typedef logic [$clog2(InnerCells)-1:0] inner_address_t;

  function automatic inner_address_t inner_address(logic [1:0] c_idx, logic [5:0] column, logic [2:0] up);
    return inner_address_t'(word_of(c_idx, 32'(column), 32'(up), 34, 5, InnerColumns, InnerRows));
  endfunction

  row_t row_before_q;
  row_t [4:0] luma;
  row_t [2:0] chroma;
  row_t [3:0] inner;
  stored_data_t luma_data;
  side_t [1:0] chroma_data;
  logic ends_ctu, reads_luma, is_luma_q, is_inner_q, is_last_q;

  assign ends_ctu   = write_i && write_beyond_i == BeyondCtu && write_up_i == '0;
  assign reads_luma = read_c_idx_i == 2'd0;

  always_ff @(posedge clk_i) begin
    if (write_i) row_before_q <= samples_i[3];
    if (read_i) {is_luma_q, is_inner_q, is_last_q} <= {reads_luma, read_beyond_i == BeyondVpdu, read_up_i == '0};
  end

  hw266_ram #(
      .Width($bits(luma)),
      .Depth(LumaWords)
  ) u_luma (
      .clk_i,
      .write_i     (ends_ctu && write_c_idx_i == 2'd0),
      .write_addr_i(luma_address_t'(write_column_i)),
      .write_data_i({samples_i, row_before_q}),
      .read_i      (read_i && reads_luma),
      .read_addr_i (luma_address_t'(read_column_i)),
      .read_data_o (luma)
  );

  hw266_ram #(
      .Width($bits(chroma)),
      .Depth(ChromaWords)
  ) u_chroma (
      .clk_i,
      .write_i     (ends_ctu && write_c_idx_i != 2'd0),
      .write_addr_i(chroma_address_t'({write_column_i, write_c_idx_i[1]})),
      .write_data_i(samples_i[3:1]),
      .read_i      (read_i && !reads_luma),
      .read_addr_i (chroma_address_t'({read_column_i, read_c_idx_i[1]})),
      .read_data_o (chroma)
  );

  hw266_ram #(
      .Width($bits(inner)),
      .Depth(InnerCells)
  ) u_inner (
      .clk_i,
      .write_i     (write_i && write_beyond_i == BeyondVpdu),
      .write_addr_i(inner_address(write_c_idx_i, write_in_ctu_i, write_up_i)),
      .write_data_i(samples_i),
      .read_i      (read_i && read_beyond_i == BeyondVpdu),
      .read_addr_i (inner_address(read_c_idx_i, read_in_ctu_i, read_up_i)),
      .read_data_o (inner)
  );

  hw266_ram #(
      .Width($bits(luma_data)),
      .Depth(LumaWords)
  ) u_luma_data (
      .clk_i,
      .write_i     (write_data_i && data_c_idx_i == 2'd0),
      .write_addr_i(luma_address_t'(data_column_i)),
      .write_data_i(data_i),
      .read_i      (read_i && reads_luma),
      .read_addr_i (luma_address_t'(read_column_i)),
      .read_data_o (luma_data)
  );

  hw266_ram #(
      .Width($bits(chroma_data)),
      .Depth(ChromaWords)
  ) u_chroma_data (
      .clk_i,
      .write_i     (write_data_i && data_c_idx_i != 2'd0),
      .write_addr_i(chroma_address_t'({data_column_i, data_c_idx_i[1]})),
      .write_data_i($bits(chroma_data)'(data_i)),
      .read_i      (read_i && !reads_luma),
      .read_addr_i (chroma_address_t'({read_column_i, read_c_idx_i[1]})),
      .read_data_o (chroma_data)
  );

  // The rows that are not kept reach no output, and are left as they come.
  always_comb begin
    samples_o = luma[4:1];
    if (is_inner_q) samples_o = inner;
    else if (!is_luma_q) samples_o[3:1] = chroma;
    else if (!is_last_q) samples_o[3] = luma[0];
    data_o = luma_data;
    if (!is_luma_q) data_o[$bits(chroma_data)-1:0] = chroma_data;
  end

  logic unused_bits;
  assign unused_bits = ^{read_column_i, write_column_i, data_column_i};
endmodule
