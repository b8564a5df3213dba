NB. The programs of benchmarks/lists.py.

vowels=: 3 : '+/ y e. VOWELS'
VOWELS=: 'aeiou'
initial=: 3 : '(1 {. y),DOT'
DOT=: '.'
fields=: <;._1@(' '&,)

lengths=: 3 : 0
z=. 0
for_b. y do. w=. >b
  if. 'a' = {.w do. z=. z + #w end.
end.
z
)

tally=: 3 : 0
keys=. counts=. i.0
for_k. y do.
  at=. keys i. k
  if. at < #keys do. counts=. (>: at{counts) at} counts
  else. counts=. counts,1 [ keys=. keys,k end.
end.
counts
)

grow=: 3 : 'if. y=0 do. 0$a: else. (<grow y-1),(<y),<grow y-1 end.'
walk=: 3 : 'if. 0=#y do. 0 else. (walk 0{::y) + (1{::y) + walk 2{::y end.'

orbit=: 3 : 0
w=. 0j0.1 [ c=. _0.4j0.3 [ z=. 0
for. i.y do.
  w=. c + w*w
  if. 0.4 < |w do. z=. z+1 end.
end.
z
)

NB. A day counts from 1 March of the year 0.
fridays=: 3 : 0
d=. 730425 [ z=. 0
for. i.y do.
  if. 2 = 7|d do.
    fifths=. 2 + 5 * <. 4 %~ 1461 | 3 + 4 * <. 4 %~ 146097 | 3 + 4*d
    if. 12 = <. 5 %~ 153|fifths do. z=. z+1 end.
  end.
  d=. d+1
end.
z
)

revenue=: 3 : 0
z=. 0
for_r. y do. if. 2 < 1{r do. z=. z + (1{r) * 2{r end. end.
z
)

NB. J has no dictionary, so these three group whole lists, as its users would.
frequencies=: 3 : '20 {. \:~ #/.~ ; fields&.> y'

traffic=: 3 : 0
f=. fields@> y
f=. f #~ (3{"1 f) = <'200'
(2{"1 f) +//. ".@> 4{"1 f
)

postings=: 3 : 0
words=. ~.@fields&.> y
(;words) </. (#@> words) # >: i.#y
)

distances=: 3 : 0
z=. 0 (0)} _1 #~ #y
queue=. ,0 [ head=. 0
while. head < #queue do.
  u=. head{queue
  head=. head+1
  for_v. <: u{::y do.
    if. 0 > v{z do.
      z=. (>: u{z) v} z
      queue=. queue,v
    end.
  end.
end.
z
)

tokens=: 3 : 0
z=. 0$a: [ n=. #y [ i=. 0
letters=. a. {~ 97 + i.26
while. i < n do.
  c=. i{y
  j=. i+1
  if. c e. '0123456789' do. while. (j{y) e. '0123456789.' do. j=. j+1 end.
  elseif. c e. letters do. while. (j{y) e. letters do. j=. j+1 end. end.
  if. c ~: ' ' do. z=. z, < (i + i. j-i){y end.
  i=. j
end.
z
)

ledger=: 3 : 0
held=. 1000#300 [ sold=. 1000#0+0 [ order=. short=. i.0
for_r. y do.
  at=. <: 0{r [ qty=. 1{r
  if. qty <: at{held do.
    held=. (qty -~ at{held) at} held
    sold=. ((at{sold) + qty * 2{r) at} sold
  else.
    order=. order, >: r_index
    short=. short, qty - at{held
  end.
end.
sold;order;short
)

lines=: 3 : '<;._2 (1!:1) < folder,y'
codes=: 3 : 'if. 2 = 3!:0 y do. a. i. y else. y end.'
digest=: 3 : '+/ (* 1 + 7 | i.@#) , codes ; < S: 0 y'
