namespace EdgeEcg.Analysis.Alarms;

/// <summary>One of the <see cref="AlarmLimits"/>, as settings files and the clinic's form show it.</summary>
/// <param name="Least">With <paramref name="Most"/>, a range in which no value switches an urgent alarm off.</param>
internal sealed record AlarmLimit(
    string Key,
    string Label,
    string Unit,
    double Least,
    double Most,
    Func<AlarmLimits, double> Get,
    Func<AlarmLimits, double, AlarmLimits> Set)
{
    public static IReadOnlyList<AlarmLimit> All { get; } =
    [
        new("vf_s", "VF or flutter is urgent after", "s", 3, 10, a => a.VfSeconds, (a, x) => a with { VfSeconds = x }),
        new("vt_bpm", "A ventricular rhythm is VT over", "/min", 90, 180,
            a => a.VtBpm, (a, x) => a with { VtBpm = x }),
        new("vt_s", "VT is urgent after", "s", 3, 30, a => a.VtSeconds, (a, x) => a with { VtSeconds = x }),
        new("vt_run_beats", "A shorter run is sent from", "beats", 3, 30,
            a => a.VtRunBeats, (a, x) => a with { VtRunBeats = x }),
        new("asystole_s", "No beat is urgent after", "s", 3, 10,
            a => a.AsystoleSeconds, (a, x) => a with { AsystoleSeconds = x }),
        new("pause_s", "A pause is sent from", "s", 2, 6, a => a.PauseSeconds, (a, x) => a with { PauseSeconds = x }),
        new("brady_urgent_bpm", "A slow rate is urgent at or under", "/min", 20, 50,
            a => a.BradyUrgentBpm, (a, x) => a with { BradyUrgentBpm = x }),
        new("brady_bpm", "A slow rate is sent under", "/min", 25, 70,
            a => a.BradyBpm, (a, x) => a with { BradyBpm = x }),
        new("brady_s", "A slow rate must last", "s", 10, 120,
            a => a.BradySeconds, (a, x) => a with { BradySeconds = x }),
        new("tachy_urgent_bpm", "A fast rate is urgent at or over", "/min", 130, 250,
            a => a.TachyUrgentBpm, (a, x) => a with { TachyUrgentBpm = x }),
        new("tachy_bpm", "A fast rate is sent over", "/min", 100, 220,
            a => a.TachyBpm, (a, x) => a with { TachyBpm = x }),
        new("tachy_s", "A fast rate must last", "s", 10, 120,
            a => a.TachySeconds, (a, x) => a with { TachySeconds = x }),
        new("block_pr_ms", "First-degree block is sent from a PR of", "ms", 200, 400,
            a => a.BlockPrMs, (a, x) => a with { BlockPrMs = x }),
        new("block_s", "Second- or third-degree block must show for", "s", 10, 60,
            a => a.BlockSeconds, (a, x) => a with { BlockSeconds = x }),
        new("st_elevation_uv", "ST elevation is urgent from a rise of", "µV", 50, 400,
            a => a.StElevationMicrovolts, (a, x) => a with { StElevationMicrovolts = x }),
        new("st_depression_uv", "ST depression is sent from a fall of", "µV", 50, 400,
            a => a.StDepressionMicrovolts, (a, x) => a with { StDepressionMicrovolts = x }),
        new("st_s", "An ST shift must last", "s", 30, 600, a => a.StSeconds, (a, x) => a with { StSeconds = x }),
        new("af_s", "AF or flutter is sent after", "s", 30, 3600, a => a.AfSeconds, (a, x) => a with { AfSeconds = x }),
        new("ectopy_percent", "Ectopy is sent from a burden of", "%", 1, 100,
            a => a.EctopyPercent, (a, x) => a with { EctopyPercent = x }),
        new("bigeminy_s", "Bigeminy is sent after", "s", 10, 3600,
            a => a.BigeminySeconds, (a, x) => a with { BigeminySeconds = x }),
        new("qtc_rise_ms", "QTc is sent for a rise of", "ms", 30, 150,
            a => a.QtcRiseMs, (a, x) => a with { QtcRiseMs = x }),
        new("change_s", "A change of shape must last", "s", 30, 3600,
            a => a.ChangeSeconds, (a, x) => a with { ChangeSeconds = x }),
    ];
}
