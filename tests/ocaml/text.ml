(* Strings, bytes, characters and buffers. *)
let attempt f = print_endline (try f () with e -> Printexc.to_string e)
let show_list f l = "[" ^ String.concat "; " (List.map f l) ^ "]"
let index = function Some i -> string_of_int i | None -> "none"
let s = "  Hello, wide world\n"

let () =
  List.iter attempt [
    (fun () -> String.escaped (String.trim s ^ "\"\001\255"));
    (fun () -> show_list Fun.id (String.split_on_char ' ' "a  b c "));
    (fun () -> String.map Char.uppercase_ascii "abC" ^ String.capitalize_ascii "x" ^ String.uncapitalize_ascii "YZ");
    (fun () -> String.mapi (fun i c -> Char.chr (Char.code c + i)) "aaa" ^ String.init 2 (fun i -> s.[i + 2]));
    (fun () -> index (String.index_opt s 'w') ^ index (String.rindex_opt s 'w') ^ index (String.index_from_opt s 20 'w'));
    (fun () -> string_of_int (String.index s 'z'));
    (fun () -> string_of_int (String.index_from s 21 'z'));
    (fun () -> string_of_bool (String.rcontains_from s (-1) 'z'));
    (fun () -> String.sub s 3 99);
    (fun () -> String.make (-1) 'a');
    (fun () -> String.make 1 s.[99]);
    (fun () -> String.make 1 (Char.chr 256));
    (fun () -> String.make 1 (char_of_int (-1)));
    (fun () -> show_list Char.escaped ['a'; '\''; '"'; '\\'; '\b'; '\200']);
    (fun () -> string_of_bool (String.starts_with ~prefix:"  H" s && String.ends_with ~suffix:"\n" s));
    (fun () -> String.of_seq (Seq.filter (fun c -> c <> ' ') (String.to_seq "a b c")));
    (fun () -> String.fold_right (fun c acc -> acc ^ String.make 1 c) "abc" "");
    (fun () -> Printf.sprintf "%d %d %ld %Lx" (String.get_int8 "\255" 0) (String.get_uint16_be "ab" 0) (String.get_int32_le "\001\002\003\255" 0) (String.get_int64_be "12345678" 0));
    (fun () -> show_list (fun s -> let d = String.get_utf_8_uchar s 0 in Printf.sprintf "%b %d %x" (Uchar.utf_decode_is_valid d) (Uchar.utf_decode_length d) (Uchar.to_int (Uchar.utf_decode_uchar d)))
        ["a"; "é"; "€"; "\xF0\x9F\x98\x80"; "\xE2\x82"; "\xED\xA0\x80"; "\xC0\x80"; "\xF4\x90"]);
    (fun () -> string_of_int (Uchar.to_int (Uchar.of_int 0xD800)));
    (fun () -> show_list (fun p -> Filename.dirname p ^ " " ^ Filename.basename p ^ " " ^ Filename.extension p) ["a/b.c"; "/"; "x/"; ".rc"; ""]);
    (fun () -> Filename.quote "it's" ^ Filename.concat "a" "b" ^ Filename.chop_extension "x.tar.gz");
  ]

let () =
  let b = Bytes.of_string "abcdef" in
  let before = Bytes.to_string b and copy = Bytes.copy b in
  Bytes.set b 0 'X';
  Bytes.blit b 0 b 2 3;
  Bytes.fill copy 1 2 '-';
  Printf.printf "%s %s %s %d %b\n" before (Bytes.to_string b) (Bytes.to_string copy) (compare b copy) (Bytes.equal b b);
  Bytes.set_int16_be b 0 0x4142;
  Bytes.set_int32_le b 2 0x31323334l;
  print_bytes (Bytes.cat (Bytes.uppercase_ascii b) (Bytes.sub (Bytes.extend copy (-1) 0) 0 3));
  attempt (fun () -> Bytes.set b 6 'x'; "");
  attempt (fun () -> Bytes.blit b 4 b 0 3; "");
  attempt (fun () -> Bytes.fill b 4 3 ' '; "");
  let buffer = Buffer.create 2 in
  for i = 1 to 30 do Buffer.add_string buffer (string_of_int i) done;
  Buffer.truncate buffer 11;
  List.iter (fun n -> Buffer.add_utf_8_uchar buffer (Uchar.of_int n)) [0x41; 0xE9; 0x20AC; 0x1F600];
  Buffer.add_utf_16be_uchar buffer (Uchar.of_int 0x1F600);
  Buffer.add_substitute buffer String.uppercase_ascii " $a, $(b c) ${d} \\$e $ f";
  Printf.printf "%S %d %c\n" (Buffer.contents buffer) (Buffer.length buffer) (Buffer.nth buffer 1);
  attempt (fun () -> Buffer.sub buffer 40 99);
  attempt (fun () -> Buffer.add_substring buffer "a" 1 1; "")
