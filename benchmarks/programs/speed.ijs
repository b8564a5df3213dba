NB. The programs of benchmarks/speed.py, in J.

normal=: 3 : 0
k=. % 1 + 0.2316419 * | y
poly=. 0 0.31938153 _0.356563782 1.781477937 _1.821255978 1.330274429 p. k
tail=. 0.3989422804014327 * poly * ^ _0.5 * *: y
tail + (y > 0) * 1 - +: tail
)

options=: 3 : 0
'spot strike years'=. y
rate=. 0.02
vol=. 0.3
spread=. vol * %: years
d1=. ((^. spot % strike) + years * rate + -: *: vol) % spread
d2=. d1 - spread
discount=. ^ years * - rate
(spot * normal d1) - strike * discount * normal d2
)

heat=: 4 : 0
inner=. < ;~ 1 + i. _2 + # y
size=. _2 + $ y
for. i. x do.
  centre=. (1 1 ,: size) ];.0 y
  north=. (0 1 ,: size) ];.0 y
  south=. (2 1 ,: size) ];.0 y
  west=. (1 0 ,: size) ];.0 y
  east=. (1 2 ,: size) ];.0 y
  y=. (centre + 0.2 * (north + south + west + east) - 4 * centre) inner} y
end.
y
)

kmeans=: 4 : 0
centres=. x {. y
for. i. 5 do.
  sums=. ($ centres) $ 0.0
  counts=. x $ 0
  for_point. y do.
    nearest=. (i. <./) +/"1 *: centres -"1 point
    sums=. (point + nearest { sums) nearest} sums
    counts=. (>: nearest { counts) nearest} counts
  end.
  centres=. sums % counts
end.
)

sieve=: 3 : 0
prime=. 0 0 , (y - 1) $ 1
for_p. 2 + i. <: <. %: y do.
  if. p { prime do. prime=. 0 (p * p + i. 1 + (<. y % p) - p)} prime end.
end.
+/ prime
)

life=: 4 : 0
for. i. x do.
  rows=. y + (1 |. y) + _1 |. y
  around=. rows + (1 |."1 rows) + _1 |."1 rows
  y=. (around = 3) +. y *. around = 4
end.
)

collatz=: 3 : 0
total=. 0
for_i. 1 + i. y do.
  n=. i
  while. n ~: 1 do.
    if. 0 = 2 | n do. n=. <. -: n else. n=. 1 + 3 * n end.
    total=. total + 1
  end.
end.
total
)

fib=: 3 : 0
if. y < 2 do. y else. (fib y - 1) + fib y - 2 end.
)

insertion=: 3 : 0
for_i. }. i. # y do.
  item=. i { y
  j=. i - 1
  while. j >: 0 do.
    if. item >: j { y do. break. end.
    y=. (j { y) (j + 1)} y
    j=. j - 1
  end.
  y=. item (j + 1)} y
end.
y
)
