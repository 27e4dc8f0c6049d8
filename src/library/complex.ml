type t = { re : float; im : float }

let zero = { re = 0.; im = 0. }
let one = { re = 1.; im = 0. }
let i = { re = 0.; im = 1. }
let neg z = { re = -.z.re; im = -.z.im }
let conj z = { re = z.re; im = -.z.im }
let add a b = { re = a.re +. b.re; im = a.im +. b.im }
let sub a b = { re = a.re -. b.re; im = a.im -. b.im }
let mul a b = { re = a.re *. b.re -. a.im *. b.im; im = a.re *. b.im +. a.im *. b.re }
(* Smith's method, which divides through by the larger part of [b] so that nothing overflows. *)
let rec div a b =
  if abs_float b.re < abs_float b.im then
    div { re = a.im; im = -.a.re } { re = b.im; im = -.b.re }
  else
    let slope = b.im /. b.re in
    let scale = b.re +. slope *. b.im in
    { re = (a.re +. slope *. a.im) /. scale; im = (a.im -. slope *. a.re) /. scale }
let inv z = div one z
let norm2 z = z.re *. z.re +. z.im *. z.im
let norm z = hypot z.re z.im
let arg z = atan2 z.im z.re
let polar size angle = { re = cos angle *. size; im = sin angle *. size }
let sqrt z =
  let larger = sqrt (0.5 *. abs_float z.re +. 0.5 *. norm z) in
  let smaller = 0.5 *. abs_float z.im /. larger in
  let signed x = if z.im >= 0. then x else -.x in
  if larger = 0. then zero
  else if z.re >= 0. then { re = larger; im = 0.5 *. z.im /. larger }
  else { re = smaller; im = signed larger }
let exp z = polar (exp z.re) z.im
let log z = { re = log (norm z); im = arg z }
let pow base exponent = exp (mul exponent (log base))
