import { startSpark } from '../engines/spark.js';
import { mavenInstall } from '../support/install.js';

// The connector of Spark 4.1.2 needs an artifact that was not published, and that of 4.1.1 works.
const CONNECTORS = [
  'org.apache.spark:spark-sql-kafka-0-10_2.13:4.1.1',
  'org.apache.spark:spark-token-provider-kafka-0-10_2.13:4.1.1',
  'org.apache.kafka:kafka-clients:3.9.1',
  'org.apache.commons:commons-pool2:2.12.1',
  'org.apache.hadoop:hadoop-aws:3.4.2',
  'software.amazon.s3.analyticsaccelerator:analyticsaccelerator-s3:1.2.1',
  'software.amazon.awssdk:bundle:2.29.52',
];

/** A Spark that reaches Kafka, and the MinIO at this port. */
export function startStreamingSpark(minioPort) {
  const s3a = {
    endpoint: `http://127.0.0.1:${minioPort}`,
    'endpoint.region': 'us-east-1',
    'path.style.access': true,
    'access.key': 'testkey',
    'secret.key': 'testsecret',
    // Any other provider would look for keys on the network.
    'aws.credentials.provider': 'org.apache.hadoop.fs.s3a.SimpleAWSCredentialsProvider',
  };
  return startSpark({
    jars: mavenInstall(CONNECTORS),
    conf: Object.fromEntries(
      Object.entries(s3a).map(([key, value]) => [`spark.hadoop.fs.s3a.${key}`, value]),
    ),
    env: {
      AWS_EC2_METADATA_DISABLED: 'true',
      ROWSMITH_NODE: process.env.ROWSMITH_FIRST_NODE ?? process.execPath,
    },
  });
}
