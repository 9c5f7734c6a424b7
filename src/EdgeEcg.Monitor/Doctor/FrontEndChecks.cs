using EdgeEcg.Devices;
using EdgeEcg.Devices.Ads129x;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Doctor;

/// <summary>Checks the way to the chip, and then the chip on its own test inputs. It needs no electrodes.</summary>
/// <param name="state">The monitor's folder, whose lock tells of a monitor that is between two attempts.</param>
/// <param name="tell">Hears of a long wait.</param>
internal sealed class FrontEndChecks(FrontEndRig rig, string state, int lossSeconds, Action<string> tell)
{
    // Two cycles of the test signal, whose edges lie outside the middle 60 % of its samples.
    private const double TestSignalS = 2.048;
    private const double EdgeShare = 0.2;

    // The limits that electrocardiographs are usually held to: 5 % of gain, and 30 µV of noise from peak to peak.
    private const double MostGainError = 0.05;
    private const double MostNoiseUv = 30;
    private const double NoiseS = 3;

    // The monitor names a fault from one sample in 200.
    private const double HarmlessLoss = 0.001;
    private const double MostLoss = 0.005;

    // The oscillator's tolerance over its whole range of temperature.
    private const double MostRateError = 0.025;

    private const string FreeCheck = "chip-free";

    private static readonly string[] ChipChecks =
        ["chip-id", "test-signal", "noise", "sample-loss", "rate", "priority"];

    public IEnumerable<Check> Run(CancellationToken stop)
    {
        var access = Access().ToList();
        var done = 0;
        foreach (var check in access)
        {
            yield return check;
        }

        foreach (var check in access.Any(check => check.Status == CheckStatus.Fail) ? [] : Chip(stop))
        {
            done++;
            yield return check;
        }

        foreach (var name in ChipChecks.Skip(done))
        {
            yield return Check.Skip(name, "It needs what failed above.");
        }
    }

    private static Check Judge(
        string name,
        Dictionary<int, double> byChannel,
        Func<double, bool> isSound,
        Func<double, string> show,
        string of,
        string remedy)
    {
        var each = byChannel.ToLookup(pair => isSound(pair.Value));
        string List(bool sound) => string.Join(", ", each[sound].Select(pair =>
            $"{Leads.Independent[pair.Key].Name()} {(double.IsNaN(pair.Value) ? "clips" : show(pair.Value))}"));
        return each[false].Any()
            ? Check.Fail(name, $"{List(sound: false)} ({of}).", remedy)
            : Check.Pass(name, $"{List(sound: true)} ({of}).");
    }

    private static Check NoSamples(string name, Trial trial) => Check.Fail(
        name, trial.Fault?.Text ?? "Every channel clips. Check the analogue supply and the reference's capacitors.");

    private static Check Rate(Trial trial) => trial.RateError switch
    {
        null => Check.Warn("rate", "The converter's rate could not be measured.", "Run it again on an idle machine."),
        var error when Math.Abs(error.Value) <= MostRateError =>
            Check.Pass("rate", $"The converter is {100 * error:+0.00;-0.00} % off its rate, which is corrected."),
        var error => Check.Fail(
            "rate",
            $"The converter is {100 * error:+0.00;-0.00} % off its rate, and should be within 2.5 %.",
            "Check that CLKSEL is high, or that an outside clock runs at 2.048 MHz."),
    };

    internal static Check Priority(bool? granted) => granted switch
    {
        null => Check.Skip("priority", "This front end needs no real-time priority."),
        true => Check.Pass("priority", "The reading thread has real-time priority."),
        false => Check.Warn(
            "priority",
            "Real-time priority is not allowed, so a busy machine will lose samples.",
            "Give the service LimitRTPRIO=40, as its packaged unit does, or the user rtprio 40 in limits.conf."),
    };

    private IEnumerable<Check> Access()
    {
        var (refusals, opened) = (new List<FrontEndException>(), 0);
        foreach (var (name, inspect) in rig.Devices)
        {
            Check check;
            try
            {
                check = Check.Pass(name, $"{inspect()}.");
                opened++;
            }
            catch (FrontEndException refusal) when (refusal.Code is FaultCodes.NoPermission or FaultCodes.DeviceBusy)
            {
                refusals.Add(refusal);
                check = Check.Skip(name, "It is there, but cannot be had: see below.");
            }
            catch (FrontEndException fault)
            {
                check = Check.Fail(name, fault.Message);
            }

            yield return check;
        }

        var denied = refusals.Where(refusal => refusal.Code == FaultCodes.NoPermission)
            .Select(refusal => Check.Fail("permissions", refusal.Message)).ToList();
        yield return denied.Count > 0
            ? Check.Fail(
                "permissions",
                string.Join(' ', denied.Select(one => one.Detail)),
                string.Join(' ', denied.Select(one => one.Remedy)))
            : opened > 0 ? Check.Pass("permissions", $"The user {Environment.UserName} may open the devices.")
            : Check.Skip("permissions", "There is no device to open.");
        yield return refusals.Find(refusal => refusal.Code == FaultCodes.DeviceBusy) is { } busy
            ? Check.Fail(FreeCheck, busy.Message)
            : MonitorHoldsState()
                ? Check.Fail(
                    FreeCheck,
                    $"A monitor is running on {state}, and a test would interrupt its ECG.",
                    "Stop it first (sudo systemctl stop edge-ecg-monitor).")
                : Check.Pass(FreeCheck, "No monitor holds the chip.");
    }

    // It makes no file, since one of root's would lock the service's user out.
    private bool MonitorHoldsState()
    {
        try
        {
            File.OpenHandle(Path.Combine(state, Storing.StateFolder.LockName)).Dispose();
            return false;
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return fault.GetType() == typeof(IOException);
        }
    }

    private IEnumerable<Check> Chip(CancellationToken stop)
    {
        var fitted = rig.Groups(ChannelInput.TestSignal).Single();
        var signal = Trial.Run(rig, ChannelInput.TestSignal, fitted, TestSignalS, stop);
        if (signal.Identity is null)
        {
            yield return NoSamples("chip-id", signal);
            yield break;
        }

        var emulated = rig.Kind == FrontEndKind.Emulated ? ", emulated" : "";
        yield return Check.Pass("chip-id", $"{signal.Identity}{emulated}.");
        if (signal.MostlyLost)
        {
            yield return NoSamples("test-signal", signal);
            yield break;
        }

        yield return TestSignal(signal, fitted);
        yield return Noise(stop);
        tell($"Counting lost samples for {lossSeconds} s.");
        var run = Trial.Run(rig, ChannelInput.TestSignal, fitted, lossSeconds, stop);
        yield return Loss(run);
        yield return Rate(run);
        yield return Priority(run.HasRealTimePriority);
    }

    private Check TestSignal(Trial trial, ChannelSet fitted)
    {
        var sizes = new Dictionary<int, double>();
        foreach (var channel in fitted)
        {
            sizes[channel] = trial.SpreadUv(channel, EdgeShare) / 2;
        }

        return Judge(
            "test-signal",
            sizes,
            sizeUv => Math.Abs((sizeUv / rig.TestSignalUv) - 1) <= MostGainError,
            sizeUv => $"{sizeUv / 1000:0.000}",
            $"mV; it should be {rig.TestSignalUv / 1000:0.###} mV within 5 %",
            "If all channels are wrong, check the analogue supply. If some are, the chip is damaged: replace it, or "
            + "leave those leads out of ads1298.fitted_leads.");
    }

    private Check Noise(CancellationToken stop)
    {
        var spreads = new Dictionary<int, double>();
        foreach (var group in rig.Groups(ChannelInput.Shorted))
        {
            var trial = Trial.Run(rig, ChannelInput.Shorted, group, NoiseS, stop);
            if (trial.MostlyLost)
            {
                return NoSamples("noise", trial);
            }

            foreach (var channel in group)
            {
                spreads[channel] = trial.SpreadUv(channel, share: 0);
            }
        }

        return Judge(
            "noise",
            spreads,
            spreadUv => spreadUv <= MostNoiseUv,
            spreadUv => $"{spreadUv:0.0}",
            $"µV from peak to peak with the inputs shorted; at most {MostNoiseUv}",
            "Run on the battery, feed the analogue supply from a linear regulator, check the reference's capacitors "
            + "and the ground, and keep the board away from radios.");
    }

    private Check Loss(Trial trial)
    {
        const string Name = "sample-loss";
        const string Remedy = "Allow real-time priority, stop other busy programs, and check the wires or the cable.";
        var detail = $"{trial.Lost} of {trial.Frames} samples were lost in {lossSeconds} s.";
        if (trial.Fault is { Code: not FaultCodes.WrongRate } fault)
        {
            var named = Check.Fail(Name, fault.Text);
            return named with { Detail = $"{detail} {named.Detail}" };
        }

        return trial.Lost > MostLoss * trial.Frames ? Check.Fail(Name, detail, Remedy)
            : trial.Lost > HarmlessLoss * trial.Frames ? Check.Warn(Name, detail, Remedy)
            : Check.Pass(Name, detail);
    }
}
