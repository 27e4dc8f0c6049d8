-- What a user does in Neovim. It prints what they see, as JSON, for `editor.rs` to judge.
local seen = {}
vim.cmd("edit main.ml")
local main = vim.api.nvim_get_current_buf()

-- Waits until `main.ml` has this many errors, and gives the code and the marked text of each.
local function errors(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(main) == count end, 10), "no answer came")
  return vim.tbl_map(function(found)
    local text = vim.api.nvim_buf_get_text(main, found.lnum, found.col, found.end_lnum, found.end_col, {})
    return { found.code or found.user_data.lsp.code, text[1] }
  end, vim.diagnostic.get(main))
end

seen.opened = errors(1)

vim.fn.search("cell := .<\\zsx")
local place = vim.lsp.util.make_position_params(0, "utf-16")
local _, answer = next(vim.lsp.buf_request_sync(main, "textDocument/hover", place, 60000))
seen.hover = answer.result.contents.value

vim.cmd("normal! r2")
seen.mended = errors(0)

vim.cmd("hide edit seed.ml")
vim.api.nvim_buf_set_lines(0, 0, 1, true, { "let zero = .<0.5>." })
assert(vim.wait(60000, function() return #vim.diagnostic.get(main) > 0 end, 10), "no answer came")
seen.sibling_edited = errors(#vim.diagnostic.get(main))

io.stdout:write(vim.fn.json_encode(seen), "\n")
vim.cmd("qall!")
