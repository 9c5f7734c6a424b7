namespace EdgeEcg.Formats.Charts;

/// <summary>Each value is the speed in mm/s.</summary>
internal enum PaperSpeed
{
    Standard = 25,
    Fast = 50,
}
