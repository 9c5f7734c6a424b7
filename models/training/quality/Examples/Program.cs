using EdgeEcg.QualityExamples;

if (args is not [var data, var kind and ("Waveform" or "Swap" or "Rhythm"), var path])
{
    Console.Error.WriteLine("Usage: EdgeEcg.QualityExamples DATA_FOLDER Waveform|Swap|Rhythm OUTPUT_FILE");
    return 2;
}

// A row is the features, the allowed classes as bits, and a group that cross-validation keeps together.
using var output = new BinaryWriter(new BufferedStream(File.Create(path)));
var sets = new DataSets(data);
var rows = kind switch
{
    "Swap" => SwapExamples.Rows(sets),
    "Rhythm" => new RhythmExamples(sets).Rows(),
    _ => new WaveformExamples(sets).Rows(),
};
foreach (var row in rows)
{
    Array.ForEach(row, output.Write);
}

return 0;
