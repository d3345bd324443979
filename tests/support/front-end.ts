import { useFrontEnd } from "../../provider/front-end";
import { PULUMI } from "../../provider/pulumi/front-end";

useFrontEnd(PULUMI);
