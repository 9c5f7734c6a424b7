using EdgeEcg.Clinic.Access;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;

namespace EdgeEcg.Clinic.Storage;

/// <summary>Answers 410, with the cause, to a request for one record whose waveform is lost.</summary>
internal sealed partial class LostWaveformAnswer(ILogger<LostWaveformAnswer> log) : IExceptionHandler
{
    public async ValueTask<bool> TryHandleAsync(
        HttpContext httpContext, Exception exception, CancellationToken cancellationToken)
    {
        if (exception is not WaveformLostException { Message: var cause })
        {
            return false;
        }

        LogLost(log, cause);
        const int Status = StatusCodes.Status410Gone;
        var answer = httpContext.Request.IsApi()
            ? Results.Problem(cause, statusCode: Status)
            : Results.Text(cause, statusCode: Status);
        await answer.ExecuteAsync(httpContext);
        return true;
    }

    [LoggerMessage(LogLevel.Error, "{Cause}")]
    private static partial void LogLost(ILogger log, string cause);
}
