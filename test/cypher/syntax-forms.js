/** The graph that the forms below read: ada -> bob -> cy -> dee, and a short cut from ada to cy. */
export const PEOPLE = `
  CREATE (ada:Person:Admin {name: 'ada', age: 36, team: 'x'}), (bob:Person {name: 'bob', age: 25, team: 'x'}),
         (cy:Person {name: 'cy', age: 41, team: 'y'}), (dee:Robot {name: 'dee'}),
         (ada)-[:KNOWS {w: 1}]->(bob), (bob)-[:KNOWS {w: 2}]->(cy), (ada)-[:LIKES {w: 5}]->(cy), (cy)-[:OWNS {w: 3}]->(dee)`

export const PARAMS = { label: 'Robot', labels: ['Admin', 'Robot'], type: 'LIKES', key: 'age', 0: 'zero', 'a b': 2 }

/** By topic: a query, and the values of its first column. */
export const FORMS = {
  literals: [
    ['RETURN [1_000, 0x1F, 0o17, -0x10, .5, 1e3, 1.5E-1, +3]', [[1000, 31, 15, -16, 0.5, 1000, 0.15, 3]]],
    ['RETURN [-9223372036854775808, 9007199254740993]', [[-(2n ** 63n), 9007199254740993n]]],
    ['RETURN [valueType(-0), valueType(1e0)]', [['INTEGER NOT NULL', 'FLOAT NOT NULL']]],
    ['RETURN [Inf, -Infinity, NaN]', [[Infinity, -Infinity, NaN]]],
    [
      String.raw`RETURN ['\u00e9\t\'', "\"\\", '\d+', '\U0001F600', 'C:\Users']`,
      [["é\t'", '"\\', '\\d+', '😀', 'C:\\Users']],
    ],
    ['RETURN {a: 1, `b``c`: 2, a: 3}', [{ a: 3, 'b`c': 2 }]],
    ['RETURN [$0, $`a b`]', [['zero', 2]]],
    ['\ufeffRETURN /* a ; */ 1 // b\r+\u00a02;', [3]],
    ['WITH 2 AS größe, 3 AS 名前 RETURN größe * 名前', [6]],
    ['WITH [1, 2, 3] AS xs RETURN [xs[1..], xs[..1], xs[1..2], xs[..]]', [[[2, 3], [1], [2], [1, 2, 3]]]],
  ],
  operators: [
    ['RETURN [1 != 2, 1 NOT IN [2], NOT 1 IN [1], null NOT IN [1]]', [[true, true, false, null]]],
    ["RETURN ['a' || 'b', [1] || [2]]", [['ab', [1, 2]]]],
    ['UNWIND [1, 3, 9] AS x RETURN 2 < x + 1 <= x * 2 < 10', [false, true, false]],
    ['WITH 1 AS a, 2 AS b RETURN [(a) - (b), (a) < -(b), (a) - [5][0], a<-b]', [[-1, false, -4, false]]],
    [
      'RETURN [1 IS :: INT, 1 :: FLOAT, null IS :: STRING NOT NULL, 1 IS NOT TYPED STRING | BOOL]',
      [[true, false, false, true]],
    ],
    [
      'RETURN [[1] IS :: LIST<INTEGER!>, [null] IS :: INTEGER NOT NULL LIST, 1 IS :: ANY<INT | DATE>]',
      [[true, false, true]],
    ],
    [
      String.raw`RETURN ['e\u0301' IS NORMALIZED, 'e\u0301' IS NFD NORMALIZED, size(normalize('e\u0301', NFC))]`,
      [[false, true, 1]],
    ],
    [
      "RETURN [trim(LEADING 'x' FROM 'xax'), trim(TRAILING FROM ' a '), trim('x' FROM 'xax'), trim({from: ' a'}.from)]",
      [['ax', ' a', 'a', 'a']],
    ],
    [
      "UNWIND [1, 2, 7, null] AS x RETURN CASE x WHEN 1, 2 THEN 'low' WHEN > 5 THEN 'high' WHEN IS NULL THEN 'none' END",
      ['low', 'low', 'high', 'none'],
    ],
    ["RETURN CASE CASE 1 WHEN 1 THEN 2 END WHEN CASE 3 WHEN 3 THEN 2 END THEN 'yes' END", ['yes']],
    ['UNWIND [2, -0.0, null] AS x RETURN +x', [2, -0, null]],
    ['UNWIND [1] AS x RETURN [sum(1), sum(1.0) / 2, sum(1) / 2]', [[1, 0.5, 0]]],
    ['RETURN reduce(s = 0, x IN [1, 2, 3] | s * 10 + x)', [123]],
    [
      'WITH 1 AS x RETURN [[x IN [5]], [x IN [5], 2], [x IN [1, 2] WHERE x IS :: INT | STRING | x + 1]]',
      [[[5], [false, 2], [2, 3]]],
    ],
    [
      "MATCH (n {name: 'bob'}) WITH n, 1 AS one RETURN n {.name, one, twice: n.age * 2}",
      [{ name: 'bob', one: 1, twice: 50 }],
    ],
    ['MATCH (n:Robot) RETURN n {.*, name: 1, more: 2}', [{ name: 1, more: 2 }]],
  ],
  labels: [
    ['MATCH (n:Person&!Admin) RETURN n.name ORDER BY n.name', ['bob', 'cy']],
    ['MATCH (n:(Admin|Robot)&%) RETURN n.name ORDER BY n.name', ['ada', 'dee']],
    ['MATCH (n IS Person WHERE n.age > 30) WHERE n IS Admin RETURN n.name', ['ada']],
    ['MATCH ()-[r:!KNOWS WHERE r.w > 3]->() RETURN type(r)', ['LIKES']],
    ['MATCH ()-[r:LIKES|:OWNS]->() RETURN count(r)', [2]],
    ['MATCH (n:$($label)) RETURN n.name', ['dee']],
    ['MATCH (n:$any($labels)) RETURN count(n)', [2]],
    ['MATCH ()-[:$($type)]->(n) RETURN n[$key]', [41]],
    ['MATCH (n) WITH n ORDER BY n.name RETURN [x IN collect(n) WHERE x:Admin|Robot | x.name]', [['ada', 'dee']]],
    ['MATCH (n:Admin) RETURN [x IN [n] WHERE x:Person | x:Robot|Admin]', [[true]]],
  ],
  paths: [
    ['MATCH (:Admin)-[:KNOWS]->{1,2}(n) RETURN n.name ORDER BY n.name', ['bob', 'cy']],
    ['MATCH (:Admin)-[r WHERE r.w < 3]->+(n) RETURN size(r) AS hops ORDER BY hops', [1, 2]],
    ['MATCH (:Admin) ((a)-[r]->(b) WHERE r.w < 5){3} (:Robot) RETURN [x IN b | x.name]', [['bob', 'cy', 'dee']]],
    ['MATCH ((a)-[:KNOWS]->(b)){2} RETURN [x IN a | x.name]', [['ada', 'bob']]],
    ['MATCH p = ANY SHORTEST (:Admin)-->+(:Robot) RETURN length(p)', [2]],
    ['MATCH p = SHORTEST 2 PATHS (:Admin)-->+(:Robot) RETURN length(p) AS n ORDER BY n', [2, 3]],
    ['MATCH ALL SHORTEST (p = (:Admin)-->+(:Robot) WHERE length(p) > 2) RETURN length(p)', [3]],
    ['MATCH (a:Admin), (b:Robot) RETURN [length(shortestPath((a)-[*]->(b))), shortestPath((b)-[*]->(a))]', [[2, null]]],
    ['MATCH (a:Admin), (b:Robot) RETURN size(allShortestPaths((a)-[*]->(b)))', [1]],
    ['MATCH (a {age: b.age + 11})-->(b) RETURN b.name', ['bob']],
    ["CYPHER 5 runtime=slotted MATCH (n:Person) USING INDEX n:Person(name) WHERE n.name = 'cy' RETURN n.age", [41]],
  ],
  subqueries: [
    ['MATCH (n) WHERE exists(n.age) AND NOT exists((n)<--()) RETURN n.name', ['ada']],
    ['MATCH (n:Admin) RETURN size((n)-->()) AS degree', [2]],
    ['MATCH (n) WHERE size((n)--()) = 1 RETURN n.name', ['dee']],
    ['MATCH (n:Admin) RETURN COUNT { (n)-->(m) WHERE m.age > 30 }', [1]],
    [
      'MATCH (n:Admin) RETURN COLLECT { MATCH (n)-->(m) WITH m RETURN n.name + m.name AS s ORDER BY s }',
      [['adabob', 'adacy']],
    ],
    ['MATCH (n) WHERE EXISTS { MATCH (n:Robot) UNION MATCH (n:Admin) } RETURN count(*)', [2]],
    ['MATCH (n:Robot) OPTIONAL CALL (n) { MATCH (n)-->(m) RETURN m } RETURN m', [null]],
    ['MATCH (n:Admin) CALL (*) { MATCH (n)-->(m) WITH count(m) AS c RETURN c + n.age AS s } RETURN s', [38]],
    ['WITH 1 AS n CALL { MATCH (n) RETURN count(n) AS c } RETURN n + c', [5]],
    ['WITH 2 AS x CALL { WITH x RETURN x * 2 AS y UNION ALL WITH * RETURN x * 3 AS y } RETURN sum(y)', [10]],
    ['RETURN 1 AS a, 2 AS b UNION ALL RETURN 3 AS b, 4 AS a', [1, 4]],
  ],
  projections: [
    ['UNWIND [3, 1, 2] AS x LET y = x * 2, z = y + 1 FILTER z > 3 ORDER BY z OFFSET 1 LIMIT 1 RETURN z', [7]],
    ['MATCH (n:Person) RETURN n.team AS team, count(*) AS c GROUP BY team HAVING c > 1', ['x']],
    ['MATCH (n:Person) RETURN sum(n.age) AS s GROUP BY n.team HAVING min(n.age) > 1 ORDER BY n.team DESC', [41, 61]],
    ['MATCH (n:Person) RETURN n.age % 2 * 10 + count(*) AS s GROUP BY n.age % 2 * 10 ORDER BY s', [1, 12]],
    ['MATCH (n:Person) RETURN n.team GROUP BY n.team ORDER BY count(*)', ['y', 'x']],
    ['MATCH (n:Person) RETURN toUpper(n.team), COUNT(n) ORDER BY count( n ), TOUPPER(n.team)', ['Y', 'X']],
    ['UNWIND [1, 2, 2] AS x WITH x AS k, sum(x) AS x ORDER BY sum(x) DESC RETURN x', [4, 1]],
    ['MATCH (n:Person) WITH DISTINCT n AS m ORDER BY n.age RETURN m.name', ['bob', 'ada', 'cy']],
    ['MATCH (n:Admin)-->(m) RETURN count(m) + COUNT { (n)-->() } AS c, n', [4]],
    ['MATCH (n:Robot) RETURN [n IN [{name: 1}] | n.name] + count(*) AS c, n.name', [[1, 1]]],
    [
      'MATCH (n:Admin)-->(m) WITH n, m ORDER BY m.name WITH n, n {.name, of: collect(m.name)} AS row RETURN row',
      [{ name: 'ada', of: ['bob', 'cy'] }],
    ],
    ['MATCH (n)--() WITH n AS m, count(*) AS c HAVING EXISTS { (m)-->(:Robot) } RETURN c', [3]],
    [
      'MATCH (n:Person)-->(m) RETURN ALL n {.team, out: count(ALL m)} ORDER BY n.age',
      [
        { team: 'x', out: 1 },
        { team: 'x', out: 2 },
        { team: 'y', out: 1 },
      ],
    ],
    ['WITH 1 AS a WITH *, a + 1 AS a RETURN a', [2]],
    ['MATCH (n) FINISH', []],
  ],
  writes: [
    ['MATCH (n:Robot) SET n[$key] = 3, n:$($type) REMOVE n:$($label) RETURN [n.age, labels(n)]', [[3, ['LIKES']]]],
    [
      'MATCH (n:Admin) REMOVE n[$key], n.team SET n IS Extra, n += {a: 1} RETURN [keys(n), n:Extra]',
      [[['a', 'name'], true]],
    ],
    ['INSERT (n:A&B)-[r:$($type)]->() RETURN [labels(n), type(r)]', [[['A', 'B'], 'LIKES']]],
    ['FOREACH (x IN [1, 2] | FOREACH (y IN [x, 10] | CREATE (:Z {y: y}))) MATCH (z:Z) RETURN sum(z.y)', [23]],
    [
      "CREATE (n) WITH n CALL db.create.setNodeVectorProperty(n, 'v', [1, 0.5]) RETURN toStringList(n.v)",
      [['1.0', '0.5']],
    ],
    ['CREATE (n) NODETACH DELETE n RETURN 1', [1]],
    ['UNWIND [1, 2, 3] AS x CALL (x) { CREATE (:Z) } IN TRANSACTIONS OF 2 ROWS ON ERROR FAIL RETURN count(*)', [3]],
  ],
}
