// Java's Avro on each `N.avro` of a folder. It writes `N.copy` with the same rows and codec, and
// `N.jsonl` with the schema and then each row as a message in hex: plain, and in sized blocks.
import java.io.*;
import java.nio.file.*;
import java.util.*;
import org.apache.avro.Schema;
import org.apache.avro.file.*;
import org.apache.avro.generic.*;
import org.apache.avro.io.*;

public class AvroCopy {
  public static void main(String[] args) throws IOException {
    for (File file : new File(args[0]).listFiles()) copy(file, file.getPath().replace(".avro", ""));
  }

  static void copy(File file, String stem) throws IOException {
    var rows = new GenericDatumReader<Object>() {
      @Override
      protected Object newMap(Object old, int size) {
        return new LinkedHashMap<>();
      }
    };
    // That reader would lose the order of a map's keys.
    rows.getData().setFastReaderEnabled(false);
    try (var reader = new DataFileReader<Object>(file, rows);
        var copy = new DataFileWriter<Object>(new GenericDatumWriter<>())) {
      // A file's header is parsed leniently, and this checks names and defaults too.
      Schema schema = new Schema.Parser().parse(reader.getMetaString("avro.schema"));
      copy.setCodec(CodecFactory.fromString(reader.getMetaString("avro.codec")));
      copy.create(schema, new File(stem + ".copy"));
      List<String> lines = new ArrayList<>(List.of(schema.toString()));
      for (Object row : reader) {
        copy.append(row);
        lines.add("[\"%s\",\"%s\"]".formatted(hex(schema, row, false), hex(schema, row, true)));
      }
      Files.write(Path.of(stem + ".jsonl"), lines);
    }
  }

  static String hex(Schema schema, Object row, boolean hasSizes) throws IOException {
    var bytes = new ByteArrayOutputStream();
    var factory = new EncoderFactory().configureBlockSize(64);
    Encoder encoder = hasSizes ? factory.blockingBinaryEncoder(bytes, null) : factory.binaryEncoder(bytes, null);
    new GenericDatumWriter<Object>(schema).write(row, encoder);
    encoder.flush();
    return HexFormat.of().formatHex(bytes.toByteArray());
  }
}
