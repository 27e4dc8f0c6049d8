(* The layout engine of Format.

   In "@[a@ b@]", whether the space becomes a new line depends on how wide "b" is, which is not
   known when the space comes. So items wait in a queue until their width is known, or until more
   is waiting than the line has room for (Oppen, Prettyprinting, 1980). The width of a box reaches
   to its end, and that of a break to the next break of its box.

   No cell here holds a function or a value of the program, so printing never looks like storing
   code. *)

type kind' =
  | Horizontal'
  | Vertical'
  | Either'  (* one line, or a line for each break *)
  | Packed'  (* as much on each line as fits *)
  | Structural'  (* packed, and also breaks where that lessens the indentation *)

(* Text before, a number of spaces or an indentation, and text after. *)
type gap' = string * int * string

type token' =
  | Word' of string
  | Mark' of string  (* takes no room *)
  | Open' of kind' * int
  | Close'
  | Break' of gap' * gap'
  | Newline'
  | If_newline'
  | Open_tabs'
  | Close_tabs'
  | Set_tab'
  | Tab' of int * int

(* [start'] is how much had been queued before it, and [length'] what it adds if no line breaks. *)
type item' = { token' : token'; start' : int; length' : int; mutable width' : int option }

type output' = String' of string | Line' | Spaces' of int | Indent' of int | Flushed'

type state' = {
  waiting' : item' Queue.t;
  mutable unmeasured' : item' list;
  mutable queued' : int;
  mutable printed' : int;
  mutable depth' : int;
  mutable tags' : string option list;
  (* The boxes that are being printed, each with the room that its lines have. *)
  mutable boxes' : (kind' * int) list;
  mutable tabs' : int list list;
  mutable room' : int;
  mutable indent' : int;
  mutable fresh_line' : bool;
  mutable margin' : int;
  mutable max_indent' : int;
  mutable max_boxes' : int;
  mutable ellipsis' : string;
  mutable mark_tags' : bool;
  mutable print_tags' : bool;
  mutable channel' : out_channel option;
  (* What is laid out and not yet handed over, latest first. *)
  mutable ready' : output' list;
}

let endless' = 1000000010

(* Printing *)

let emit' s output = s.ready' <- output :: s.ready'
let word' s text width =
  s.room' <- s.room' - width;
  s.fresh_line' <- false;
  emit' s (String' text)
let beside' s text = if text <> "" then word' s text (String.length text)
let stay' s (before, spaces, after) =
  beside' s before;
  s.room' <- s.room' - spaces;
  emit' s (Spaces' spaces);
  beside' s after
let new_line' s room (before, offset, after) =
  beside' s before;
  emit' s Line';
  s.fresh_line' <- true;
  s.indent' <- min s.max_indent' (s.margin' - room + offset);
  s.room' <- s.margin' - s.indent';
  emit' s (Indent' s.indent');
  beside' s after
let flush_left' = ("", 0, "")
let popped' = function [] -> [] | _ :: rest -> rest

let open' s kind indent width =
  (* A box that would start too far right starts on a new line, if the box around it may break. *)
  if s.margin' - s.room' > s.max_indent' then
    (match s.boxes' with
     | [] -> emit' s Line'
     | (outer, room) :: _ ->
       if outer <> Horizontal' && room > s.room' then new_line' s room flush_left');
  let kind = if kind <> Vertical' && width <= s.room' then Horizontal' else kind in
  s.boxes' <- (kind, s.room' - indent) :: s.boxes'

let breaks' s kind room width (before, offset, _) =
  let overflows = width + String.length before > s.room' in
  match kind with
  | Horizontal' -> false
  | Vertical' | Either' -> true
  | Packed' -> overflows
  | Structural' -> not s.fresh_line' && (overflows || s.indent' > s.margin' - room + offset)

let tab' s stops spaces offset =
  let column = s.margin' - s.room' in
  let stop =
    match List.find_opt (fun stop -> stop >= column) stops, stops with
    | Some stop, _ | None, stop :: _ -> stop
    | None, [] -> column in
  if stop >= column then stay' s ("", stop - column + spaces, "")
  else new_line' s s.margin' ("", stop + offset, "")

let print' s token width =
  match token, s.boxes', s.tabs' with
  | Word' text, _, _ -> word' s text width
  | Mark' text, _, _ -> emit' s (String' text)
  | Open' (kind, indent), _, _ -> open' s kind indent width
  | Close', boxes, _ -> s.boxes' <- popped' boxes
  | Break' (fits, broken), (kind, room) :: _, _ ->
    if breaks' s kind room width broken then new_line' s room broken else stay' s fits
  | Newline', (_, room) :: _, _ -> new_line' s room flush_left'
  | Newline', [], _ -> emit' s Line'
  | If_newline', _, _ ->
    if s.indent' <> s.margin' - s.room' && not (Queue.is_empty s.waiting') then begin
      let skipped = Queue.take s.waiting' in
      s.printed' <- s.printed' - skipped.length';
      s.room' <- s.room' + (match skipped.width' with Some w -> w | None -> -skipped.start')
    end
  | Open_tabs', _, tabs -> s.tabs' <- [] :: tabs
  | Close_tabs', _, tabs -> s.tabs' <- popped' tabs
  | Set_tab', _, stops :: outer ->
    s.tabs' <- List.merge (fun a b -> a - b) stops [s.margin' - s.room'] :: outer
  | Tab' (spaces, offset), _, stops :: _ -> tab' s stops spaces offset
  | (Break' _ | Set_tab' | Tab' _), _, _ -> ()

let rec advance' s =
  match Queue.peek_opt s.waiting' with
  | Some item when item.width' <> None || s.queued' - s.printed' >= s.room' ->
    Queue.drop s.waiting';
    print' s item.token' (match item.width' with Some width -> width | None -> endless');
    s.printed' <- s.printed' + item.length';
    advance' s
  | _ -> ()

(* Measuring *)

let enqueue' s token length width =
  let item = { token' = token; start' = s.queued'; length' = length; width' = width } in
  Queue.add item s.waiting';
  s.queued' <- s.queued' + length;
  item
let add' s token length = ignore (enqueue' s token length (Some length))
let visible' s = s.depth' < s.max_boxes'
let put' s token length = if visible' s then (add' s token length; advance' s)

(* Gives its width to the latest item that has none, if that is a box or, without [box], a break. *)
let measure' s box =
  match s.unmeasured' with
  | [] -> ()
  | item :: _ when item.start' + item.length' < s.printed' -> s.unmeasured' <- []
  | item :: rest ->
    if box = (match item.token' with Open' _ -> true | _ -> false) then begin
      item.width' <- Some (s.queued' - item.start');
      s.unmeasured' <- rest
    end

let add_break' s token length =
  if visible' s then begin
    let item = enqueue' s token length None in
    measure' s false;
    s.unmeasured' <- item :: s.unmeasured'
  end
let begin_box' s kind indent =
  let item = enqueue' s (Open' (kind, indent)) 0 None in
  s.unmeasured' <- item :: s.unmeasured'
let open_box' s kind indent =
  s.depth' <- s.depth' + 1;
  if visible' s then begin_box' s kind indent
  else if s.depth' = s.max_boxes' then begin
    add' s (Word' s.ellipsis') (String.length s.ellipsis');
    advance' s
  end
let close_box' s =
  if s.depth' > 1 then begin
    if visible' s then (add' s Close' 0; measure' s false; measure' s true);
    s.depth' <- s.depth' - 1
  end

(* Forgets all that waits, and opens the box that holds everything. *)
let restart' s =
  Queue.clear s.waiting';
  s.unmeasured' <- [];
  s.queued' <- 1;
  s.printed' <- 1;
  s.boxes' <- [];
  s.tabs' <- [];
  s.tags' <- [];
  s.indent' <- 0;
  s.room' <- s.margin';
  s.depth' <- 1;
  begin_box' s Packed' 0

let open_tag' s name =
  s.tags' <- name :: s.tags';
  match name with Some name when s.mark_tags' -> add' s (Mark' ("<" ^ name ^ ">")) 0 | _ -> ()
let close_tag' s =
  (match s.tags' with
   | Some name :: _ when s.mark_tags' -> add' s (Mark' ("</" ^ name ^ ">")) 0
   | _ -> ());
  s.tags' <- popped' s.tags'

let finish' s newline =
  while s.tags' <> [] do close_tag' s done;
  while s.depth' > 1 do close_box' s done;
  s.queued' <- endless';
  advance' s;
  if newline then emit' s Line';
  emit' s Flushed';
  restart' s

let create' channel =
  let s =
    { waiting' = Queue.create (); unmeasured' = []; queued' = 1; printed' = 1; depth' = 1;
      tags' = []; boxes' = []; tabs' = []; room' = 78; indent' = 0; fresh_line' = true;
      margin' = 78; max_indent' = 68; max_boxes' = max_int; ellipsis' = "."; mark_tags' = false;
      print_tags' = false; channel' = channel; ready' = [] } in
  restart' s;
  s

let text' = function
  | String' text -> text
  | Line' -> "\n"
  | Spaces' n | Indent' n -> String.make (max n 0) ' '
  | Flushed' -> ""
