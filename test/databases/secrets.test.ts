import { expect, test } from 'vitest';
import { secretsOf } from '#sql';

test.each([
  'jdbc:mysql://(host=h,user=u,password=s3cret)/db',
  'jdbc:mysql://address=(host=h)(user=u)(password=s3cret)(port=1)/db',
  'jdbc:teradata://h/DATABASE=d,USER=u,PASSWORD=s3cret,TMODE=ANSI',
  'jdbc:teradata://h/PASSWORD=s3cret',
  'jdbc:db2://h:1/d:user=u;password=s3cret;',
  'jdbc:sqlserver://h;pwd={s3cret};encrypt=true',
  'jdbc:oracle:thin:u/s3cret@//h:1/d',
  'jdbc:trino://u:s3%63ret@h/d?accessToken=other',
])('the password of %s is found', (url) => {
  expect(secretsOf(url, {})).toContain('s3cret');
});
